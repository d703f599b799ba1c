# yaml-language-server: $schema=tandem.schema.json
# Austrian carrier selection: the transit network selection parameter of the IAM names the carrier.
# Try: tandem route config/carrier-selection.yaml --from local --called +442079460000 --tns 1002

node:
  name: vienna
  pointCode: 1201
  networkIndicator: national
  countryCode: "43"
  carrierCode: "1001" # our own: it is taken out of the IAM, and the call is routed by its number

api: { listen: 127.0.0.1:8080 }

links:
  - { name: access, role: ipsp, transport: sctp-udp, listen: 127.0.0.1:2905, destinations: [1210, 1211] }
  - { name: carrier-b, role: ipsp, transport: sctp-udp, listen: 127.0.0.1:2906, destinations: [2201] }
  - { name: carrier-c, role: ipsp, transport: sctp-udp, listen: 127.0.0.1:2907, destinations: [3201] }
  - { name: london, role: ipsp, transport: sctp-udp, listen: 127.0.0.1:2908, destinations: [4641] }

groups:
  - { name: local, pointCode: 1210, cics: 1-62, network: national }
  # A call from here that selects no carrier gets this one.
  - { name: business, pointCode: 1211, cics: 1-31, network: national, preselectedCarrier: "1003" }
  - { name: carrier-b, pointCode: 2201, cics: 1-31, network: national }
  - { name: carrier-c, pointCode: 3201, cics: 1-31, network: national }
  - { name: london, pointCode: 4641, cics: 1-31, countryCode: "44", delay: 12ms } # the parameter never goes abroad

# The number of such a call is not analysed. A code that is not listed is released with cause 28.
carriers:
  - { code: "1002", choices: [carrier-b] }
  - { code: "1003", choices: [carrier-c, carrier-b] } # B passes the call on to C, by the same parameter

routes:
  - { prefix: "43", choices: [local] }
  - { prefix: "44", choices: [london] }
