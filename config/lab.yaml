# The node of `tandem lab`: a transit centre in Vienna with three neighbours.
# The lab joins them on free ports; these addresses count for `tandem run`, and for `tandem lab --attach LINK`.

node: { name: vienna, pointCode: 2-100-1, countryCode: "43", timeZone: Europe/Vienna }

links:
  - { name: graz, role: ipsp, transport: sctp-udp, listen: 127.0.0.1:29101, destinations: [2-100-2] }
  - { name: london, role: ipsp, transport: sctp-udp, listen: 127.0.0.1:29102, destinations: [2-68-1] }
  - { name: new-york, role: ipsp, transport: sctp-udp, listen: 127.0.0.1:29103, destinations: [3-20-1] }

groups:
  - { name: graz, pointCode: 2-100-2, cics: "1-15,17-31", network: national, delay: 2ms }
  - { name: london-cable, pointCode: 2-68-1, cics: "1-15,17-31", countryCode: "44", delay: 12ms }
  # One circuit, so that a second call at the same time overflows to the satellite.
  - { name: new-york-cable, pointCode: 3-20-1, cics: 1, countryCode: "1", delay: 45ms }
  - { name: new-york-sat, pointCode: 3-20-1, cics: "33-47,49-63", countryCode: "1", delay: 260ms, satellite: true }

routes:
  - { prefix: "43", choices: [graz] }
  - { prefix: "44", choices: [london-cable] }
  - { prefix: "1", choices: [new-york-cable, new-york-sat] }
  # Australia is reached through either transit centre. In the lab, London has no circuit onward to Sydney.
  - prefix: "61"
    choices:
      - { group: london-cable, circuits: 2 }
      - { group: new-york-sat, circuits: 2 }
