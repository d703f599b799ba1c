# A transit node as an ASP of osmo-stp, which learns of it when it registers its routing key.
node: { name: graz, pointCode: 2-100-2, countryCode: "43" }

links:
  - name: stp
    role: asp
    transport: sctp
    connect: 127.0.0.1:2905
    register: true
    destinations: [2-16-1, 2-68-1] # the exchanges behind the STP, not the STP itself

groups:
  - { name: paris, pointCode: 2-16-1, cics: 1-30 }
  - { name: london, pointCode: 2-68-1, cics: 1-30 }

routes:
  - { prefix: "33", choices: [paris] }
  - { prefix: "44", choices: [london] }
