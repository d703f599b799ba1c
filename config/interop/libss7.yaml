# A transit node between three exchanges that run libss7. That speaks MTP2 only, so each of them connects through
# the bridge in test/interop/, as an ASP.
node: { name: vienna, pointCode: 2-100-1, countryCode: "43" }

links:
  - { name: paris, role: sgp, transport: sctp-udp, listen: "127.0.0.1:2911", destinations: [2-16-1] }
  - { name: london, role: sgp, transport: sctp-udp, listen: "127.0.0.1:2912", destinations: [2-68-1] }
  - { name: leeds, role: sgp, transport: sctp-udp, listen: "127.0.0.1:2913", destinations: [2-68-2] }

groups:
  - { name: paris, pointCode: 2-16-1, cics: 1-8 }
  - { name: london, pointCode: 2-68-1, cics: 1-8 }
  - { name: leeds, pointCode: 2-68-2, cics: 1-8 }

routes:
  - { prefix: "33", choices: [paris] }
  - { prefix: "44", minDigits: 6, choices: [london, leeds] }
