# One of the five international centres of docs/planning.md.
# New York is a transit centre. It gives transit calls its direct groups only, so no call can circle.

node: { name: new-york, pointCode: 3-20-1, countryCode: "1", timeZone: America/New_York }

links:
  - { name: national, role: ipsp, transport: sctp-udp, listen: 127.0.0.1:29133, destinations: [3-20-2] }
  - { name: vienna, role: ipsp, transport: sctp-udp, connect: 127.0.0.1:29113, destinations: [2-100-1] }
  - { name: london, role: ipsp, transport: sctp-udp, connect: 127.0.0.1:29123, destinations: [2-68-1] }
  - { name: sydney, role: ipsp, transport: sctp-udp, listen: 127.0.0.1:29134, destinations: [5-10-1] }
  - { name: nairobi, role: ipsp, transport: sctp-udp, listen: 127.0.0.1:29135, destinations: [6-78-1] }

groups:
  - { name: national, pointCode: 3-20-2, cics: 1-600, network: national, delay: 3ms }
  - { name: vienna-cable, pointCode: 2-100-1, cics: 1-90, countryCode: "43", delay: 45ms }
  - { name: london-cable, pointCode: 2-68-1, cics: 1-150, countryCode: "44", delay: 35ms }
  - { name: london-sat, pointCode: 2-68-1, cics: 301-360, countryCode: "44", delay: 270ms, satellite: true }
  - { name: sydney-cable, pointCode: 5-10-1, cics: 1-90, countryCode: "61", delay: 90ms }
  - { name: nairobi-sat, pointCode: 6-78-1, cics: 1-30, countryCode: "254", delay: 270ms, satellite: true }

routes:
  - { prefix: "1", choices: [national] }
  - prefix: "43"
    choices:
      - vienna-cable
      - { group: london-cable, circuits: 2, via: [2-100-1], originatingOnly: true }
  - { prefix: "44", choices: [london-cable, london-sat] }
  - prefix: "61"
    choices:
      - sydney-cable
      - { group: london-cable, circuits: 2, via: [5-10-1], originatingOnly: true }
  - prefix: "254"
    choices:
      - nairobi-sat
      - { group: london-cable, circuits: 2, via: [6-78-1], originatingOnly: true }
