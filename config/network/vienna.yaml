# One of the five international centres of docs/planning.md.
# Vienna has high-usage groups to Sydney and Nairobi, which overflow to the transit centres.

node: { name: vienna, pointCode: 2-100-1, countryCode: "43", timeZone: Europe/Vienna }

links:
  - { name: national, role: ipsp, transport: sctp-udp, listen: 127.0.0.1:29111, destinations: [2-100-2] }
  - { name: london, role: ipsp, transport: sctp-udp, listen: 127.0.0.1:29112, destinations: [2-68-1] }
  - { name: new-york, role: ipsp, transport: sctp-udp, listen: 127.0.0.1:29113, destinations: [3-20-1] }
  - { name: sydney, role: ipsp, transport: sctp-udp, listen: 127.0.0.1:29114, destinations: [5-10-1] }
  - { name: nairobi, role: ipsp, transport: sctp-udp, listen: 127.0.0.1:29115, destinations: [6-78-1] }

groups:
  - { name: national, pointCode: 2-100-2, cics: 1-600, network: national, delay: 3ms }
  - { name: london-cable, pointCode: 2-68-1, cics: 1-120, countryCode: "44", delay: 12ms }
  - { name: new-york-cable, pointCode: 3-20-1, cics: 1-90, countryCode: "1", delay: 45ms }
  - { name: sydney-cable, pointCode: 5-10-1, cics: 1-30, countryCode: "61", delay: 100ms }
  - { name: nairobi-sat, pointCode: 6-78-1, cics: 1-30, countryCode: "254", delay: 260ms, satellite: true }

routes:
  - { prefix: "43", choices: [national] }
  - prefix: "44"
    choices:
      - london-cable
      - { group: new-york-cable, circuits: 2, via: [2-68-1], originatingOnly: true }
  - prefix: "1"
    choices:
      - new-york-cable
      - { group: london-cable, circuits: 2, via: [3-20-1], originatingOnly: true }
  # While London is at work and New York still asleep, overflow tries New York first (E.170 4.4.2).
  - prefix: "61"
    when: { days: [mon, tue, wed, thu, fri], hours: "08:00-13:00" }
    choices:
      - sydney-cable
      - { group: new-york-cable, circuits: 2, via: [5-10-1], originatingOnly: true }
      - { group: london-cable, circuits: 2, via: [5-10-1], originatingOnly: true }
  - prefix: "61"
    choices:
      - sydney-cable
      - { group: london-cable, circuits: 2, via: [5-10-1], originatingOnly: true }
      - { group: new-york-cable, circuits: 2, via: [5-10-1], originatingOnly: true }
  - prefix: "254"
    choices:
      - nairobi-sat
      - { group: london-cable, circuits: 2, via: [6-78-1], originatingOnly: true }
      - { group: new-york-cable, circuits: 2, via: [6-78-1], satelliteBeyond: true, originatingOnly: true }
