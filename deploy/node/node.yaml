# The node of docker-compose.yml. Its standby, its worker and its simulated neighbours read this file too.
node: { name: vienna, pointCode: 2-100-1, countryCode: "43", timeZone: Europe/Vienna }

redis: redis://redis:6379
api:
  listen: 0.0.0.0:8080 # in the container; the token comes from TANDEM_API_TOKEN
  hosts: [node, standby] # the names that Prometheus uses
cdr: { directory: /var/lib/tandem/cdr, worker: false }

# The node connects and the neighbours listen, so a standby brings the same links up from its own address.
# SCTP over UDP needs no privileges, and no SCTP in the host's kernel.
links:
  - { name: graz, role: ipsp, transport: sctp-udp, connect: "neighbours:2905", destinations: [2-100-2] }
  - { name: london, role: ipsp, transport: sctp-udp, connect: "neighbours:2906", destinations: [2-68-1] }
  - { name: paris, role: ipsp, transport: sctp-udp, connect: "neighbours:2907", destinations: [2-16-1] }

groups:
  - { name: graz, pointCode: 2-100-2, cics: 1-120, network: national }
  - { name: london-cable, pointCode: 2-68-1, cics: "1-15,17-31", delay: 12ms }
  - { name: london-satellite, pointCode: 2-68-1, cics: "33-47,49-63", satellite: true, delay: 260ms }
  - { name: paris, pointCode: 2-16-1, cics: "1-15,17-31,33-47,49-63", delay: 8ms }

routes:
  - { prefix: "44", choices: [london-cable, london-satellite, { group: paris, circuits: 2 }] }
  - { prefix: "33", choices: [paris, { group: london-cable, circuits: 2 }] }
  - { prefix: "1", choices: [{ group: london-satellite, circuits: 2 }, { group: paris, circuits: 2 }] }
  - { prefix: "43", choices: [graz] }
