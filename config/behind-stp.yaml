# yaml-language-server: $schema=tandem.schema.json
# A node that is an M3UA ASP behind a pair of STPs, such as osmo-stp. All its signalling goes through them; its
# circuits still go straight to the other exchanges.

node:
  name: vienna
  pointCode: 2-100-1
  networkIndicator: international # the STPs must use the same
  countryCode: "43"

api: { listen: 127.0.0.1:8080 }

links:
  - name: stp-a
    role: asp
    transport: sctp # SCTP in the kernel, or libusrsctp as root
    connect: 127.0.0.1:2905 # put the STP's address here; with several, 10.0.0.1,10.0.1.1:2905, it is multi-homed
    routingContext: 1 # that of the STP's application server for our point code
    trafficMode: loadshare
    destinations: &exchanges [2-100-2, 2-68-1, 2-16-1] # the exchanges behind the STP, not the STP itself
  - name: stp-b # links of one priority share the load, and either can take all of it
    role: asp
    transport: sctp
    connect: 127.0.0.1:2906
    routingContext: 1
    trafficMode: loadshare
    destinations: *exchanges

# A group is in service while an STP says that its point code is available.
groups:
  - { name: graz, pointCode: 2-100-2, cics: 1-62, network: national }
  - { name: london, pointCode: 2-68-1, cics: "1-15,17-31", countryCode: "44", delay: 12ms }
  - { name: paris, pointCode: 2-16-1, cics: "1-15,17-31", countryCode: "33", delay: 9ms }

routes:
  - { prefix: "43", choices: [graz] }
  - { prefix: "44", choices: [london, { group: paris, circuits: 2, via: [2-68-1] }] }
  - { prefix: "33", choices: [paris, { group: london, circuits: 2, via: [2-16-1] }] }
