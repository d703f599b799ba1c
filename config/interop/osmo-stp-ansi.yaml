# A transit node in an ANSI network, as an ASP of the second instance of osmo-stp.cfg.
node: { name: new-york, variant: ansi, pointCode: 245-16-1, countryCode: "1" }

links:
  - name: stp
    role: asp
    transport: sctp
    connect: 127.0.0.1:2915
    register: true
    destinations: [245-16-2, 245-16-3]

groups:
  - { name: chicago, network: national, pointCode: 245-16-2, cics: 5000-5029 }
  - { name: denver, network: national, pointCode: 245-16-3, cics: 5000-5029 }

routes:
  - { prefix: "1312", choices: [chicago] }
  - { prefix: "1303", choices: [denver] }
