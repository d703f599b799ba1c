# yaml-language-server: $schema=tandem.schema.json
# An international transit node with a direct M3UA association to each neighbour.
# Try: tandem route config/transit.yaml --from graz --called +61255501234 --busy sydney-cable

node:
  name: vienna
  pointCode: 2-100-1 # 3-8-3 or decimal
  countryCode: "43"
  timeZone: Europe/Vienna # for the routes that have days or hours

api: { listen: 127.0.0.1:8080 } # the console, the API and /metrics
# redis: redis://127.0.0.1:6379 # with it, calls outlive a restart, and a second process is a standby
# cdr: { directory: ./cdr } # one record for each call

timers: { t7: 25s } # by their Q.764 names

routing:
  crankbackCauses: [34, 38, 41, 42] # a REL with one of these sends the call to its next choice
  maxReroutes: 3

# sctp-udp runs without root and without SCTP in the kernel. Most other stacks want sctp, or tcp.
links:
  - { name: graz, role: ipsp, transport: sctp-udp, listen: 127.0.0.1:2905, destinations: [2-100-2] }
  - { name: london, role: ipsp, transport: sctp-udp, listen: 127.0.0.1:2906, destinations: [2-68-1] }
  - { name: paris, role: ipsp, transport: sctp-udp, listen: 127.0.0.1:2907, destinations: [2-16-1] }
  - { name: sydney, role: ipsp, transport: sctp-udp, listen: 127.0.0.1:2908, destinations: [5-10-1] }

groups:
  - { name: graz, pointCode: 2-100-2, cics: "1-15,17-31,33-47,49-63", network: national, delay: 3ms }
  - name: london-cable
    pointCode: 2-68-1
    cics: 1-15,17-31 # one 2 Mbit/s system; slot 16 is left to signalling
    countryCode: "44" # British numbers leave as national ones
    delay: 12ms
    reserve: 2 # the last two idle circuits are kept from overflow traffic
    bearers: [speech, 3.1khz, 64k, 64k-preferred, 384k]
  - { name: paris, pointCode: 2-16-1, cics: "1-15,17-31", countryCode: "33", delay: 9ms, signalling: isup-v1 }
  # Two groups to one exchange share its CICs between them.
  - { name: sydney-cable, pointCode: 5-10-1, cics: 1-31, countryCode: "61", delay: 100ms }
  - { name: sydney-sat, pointCode: 5-10-1, cics: 33-63, countryCode: "61", delay: 270ms, satellite: true }

routes:
  - { prefix: "43", choices: [graz] }
  - { prefix: "44", minDigits: 11, maxDigits: 12, choices: [london-cable, { group: paris, circuits: 2 }] }
  - { prefix: "449", barred: true } # the longest prefix wins
  - { prefix: "61", choices: [sydney-cable, sydney-sat] } # a call that has had a satellite hop gets no second one
  # Of the routes of one prefix, the first whose `when` holds is taken.
  - prefix: "1"
    when: { days: [mon, tue, wed, thu, fri], hours: "14:00-22:00" }
    choices: [{ share: { london-cable: 70, paris: 30 } }]
  - { prefix: "1", choices: [london-cable, paris] }

routeFiles: [transit-routes.csv] # more routes, as a spreadsheet saves them
