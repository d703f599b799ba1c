# One of the five international centres of docs/planning.md.
# London is a transit centre. It gives transit calls its direct groups only, so no call can circle.

node: { name: london, pointCode: 2-68-1, countryCode: "44", timeZone: Europe/London }

links:
  - { name: national, role: ipsp, transport: sctp-udp, listen: 127.0.0.1:29122, destinations: [2-68-2] }
  - { name: vienna, role: ipsp, transport: sctp-udp, connect: 127.0.0.1:29112, destinations: [2-100-1] }
  - { name: new-york, role: ipsp, transport: sctp-udp, listen: 127.0.0.1:29123, destinations: [3-20-1] }
  - { name: sydney, role: ipsp, transport: sctp-udp, listen: 127.0.0.1:29124, destinations: [5-10-1] }
  - { name: nairobi, role: ipsp, transport: sctp-udp, listen: 127.0.0.1:29125, destinations: [6-78-1] }

groups:
  - { name: national, pointCode: 2-68-2, cics: 1-600, network: national, delay: 3ms }
  - { name: vienna-cable, pointCode: 2-100-1, cics: 1-120, countryCode: "43", delay: 12ms }
  - { name: new-york-cable, pointCode: 3-20-1, cics: 1-150, countryCode: "1", delay: 35ms }
  - { name: new-york-sat, pointCode: 3-20-1, cics: 301-360, countryCode: "1", delay: 270ms, satellite: true }
  - { name: sydney-cable, pointCode: 5-10-1, cics: 1-90, countryCode: "61", delay: 110ms }
  - { name: nairobi-cable, pointCode: 6-78-1, cics: 1-60, countryCode: "254", delay: 55ms }

routes:
  - { prefix: "44", choices: [national] }
  - prefix: "43"
    choices:
      - vienna-cable
      - { group: new-york-cable, circuits: 2, via: [2-100-1], originatingOnly: true }
  - { prefix: "1", choices: [new-york-cable, new-york-sat] }
  - prefix: "61"
    choices:
      - sydney-cable
      - { group: new-york-cable, circuits: 2, via: [5-10-1], originatingOnly: true }
  - { prefix: "254", choices: [nairobi-cable] }
