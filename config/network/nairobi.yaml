# One of the five international centres of docs/planning.md.
# Nairobi has one cable, to London. Its other groups go by satellite.

node: { name: nairobi, pointCode: 6-78-1, countryCode: "254", timeZone: Africa/Nairobi }

links:
  - { name: national, role: ipsp, transport: sctp-udp, listen: 127.0.0.1:29155, destinations: [6-78-2] }
  - { name: vienna, role: ipsp, transport: sctp-udp, connect: 127.0.0.1:29115, destinations: [2-100-1] }
  - { name: london, role: ipsp, transport: sctp-udp, connect: 127.0.0.1:29125, destinations: [2-68-1] }
  - { name: new-york, role: ipsp, transport: sctp-udp, connect: 127.0.0.1:29135, destinations: [3-20-1] }

groups:
  - { name: national, pointCode: 6-78-2, cics: 1-600, network: national, delay: 3ms }
  - { name: vienna-sat, pointCode: 2-100-1, cics: 1-30, countryCode: "43", delay: 260ms, satellite: true }
  - { name: london-cable, pointCode: 2-68-1, cics: 1-60, countryCode: "44", delay: 55ms }
  - { name: new-york-sat, pointCode: 3-20-1, cics: 1-30, countryCode: "1", delay: 270ms, satellite: true }

routes:
  - { prefix: "254", choices: [national] }
  - prefix: "43"
    choices:
      - vienna-sat
      - { group: london-cable, circuits: 2, via: [2-100-1], originatingOnly: true }
      - { group: new-york-sat, circuits: 2, via: [2-100-1], originatingOnly: true }
  - { prefix: "44", choices: [london-cable] }
  - prefix: "1"
    choices:
      - new-york-sat
      - { group: london-cable, circuits: 2, via: [3-20-1], originatingOnly: true }
  - prefix: "61"
    choices:
      - { group: london-cable, circuits: 2, via: [5-10-1], originatingOnly: true }
      - { group: new-york-sat, circuits: 2, via: [5-10-1], originatingOnly: true }
