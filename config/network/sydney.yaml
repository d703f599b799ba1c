# One of the five international centres of docs/planning.md.
# Sydney has no group to Nairobi, and reaches it through either transit centre.

node: { name: sydney, pointCode: 5-10-1, countryCode: "61", timeZone: Australia/Sydney }

links:
  - { name: national, role: ipsp, transport: sctp-udp, listen: 127.0.0.1:29144, destinations: [5-10-2] }
  - { name: vienna, role: ipsp, transport: sctp-udp, connect: 127.0.0.1:29114, destinations: [2-100-1] }
  - { name: london, role: ipsp, transport: sctp-udp, connect: 127.0.0.1:29124, destinations: [2-68-1] }
  - { name: new-york, role: ipsp, transport: sctp-udp, connect: 127.0.0.1:29134, destinations: [3-20-1] }

groups:
  - { name: national, pointCode: 5-10-2, cics: 1-600, network: national, delay: 3ms }
  - { name: vienna-cable, pointCode: 2-100-1, cics: 1-30, countryCode: "43", delay: 100ms }
  - { name: london-cable, pointCode: 2-68-1, cics: 1-90, countryCode: "44", delay: 110ms }
  - { name: new-york-cable, pointCode: 3-20-1, cics: 1-90, countryCode: "1", delay: 90ms }

routes:
  - { prefix: "61", choices: [national] }
  - prefix: "43"
    select: state-dependent # by the routing processor's advice; without any, in this order
    choices:
      - vienna-cable
      - { group: london-cable, circuits: 2, via: [2-100-1], originatingOnly: true }
      - { group: new-york-cable, circuits: 2, via: [2-100-1], originatingOnly: true }
  - prefix: "44"
    choices:
      - london-cable
      - { group: new-york-cable, circuits: 2, via: [2-68-1], originatingOnly: true }
  - prefix: "1"
    choices:
      - new-york-cable
      - { group: london-cable, circuits: 2, via: [3-20-1], originatingOnly: true }
  - prefix: "254"
    choices:
      - { group: london-cable, circuits: 2, via: [6-78-1], originatingOnly: true }
      - { group: new-york-cable, circuits: 2, via: [6-78-1], satelliteBeyond: true, originatingOnly: true }
