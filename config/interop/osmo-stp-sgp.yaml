# A transit node as the gateway, to which osmo-stp connects as an ASP.
node: { name: linz, pointCode: 2-100-3, countryCode: "43" }

links:
  - name: stp
    role: sgp
    transport: sctp
    listen: 127.0.0.1:2907
    routingContext: 30
    destinations: [2-16-1, 2-68-1] # the exchanges behind the STP, not the STP itself

groups:
  - { name: paris, pointCode: 2-16-1, cics: 1-30 }
  - { name: london, pointCode: 2-68-1, cics: 1-30 }

routes:
  - { prefix: "33", choices: [paris] }
  - { prefix: "44", choices: [london] }
