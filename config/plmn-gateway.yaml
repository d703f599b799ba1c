# yaml-language-server: $schema=tandem.schema.json
# A gateway between the fixed network and a mobile network (ETS 300 303).
# Try: tandem route config/plmn-gateway.yaml --from fixed --called +43664991234567

node:
  name: gateway
  pointCode: 1201
  networkIndicator: national
  countryCode: "43"

api: { listen: 127.0.0.1:8080 }

routing:
  # Calls to these go to an internal network number (INN indicator 0). Any other number may not reach one.
  roamingNumbers: ["4366499"]
  maxRedirections: 5 # a mobile call that has been forwarded more often is released

links:
  - { name: fixed, role: ipsp, transport: sctp-udp, listen: 127.0.0.1:2905, destinations: [1202] }
  - { name: gmsc, role: ipsp, transport: sctp-udp, listen: 127.0.0.1:2906, destinations: [3301] }
  - { name: isc, role: ipsp, transport: sctp-udp, listen: 127.0.0.1:2907, destinations: [1203] }

groups:
  - { name: fixed, pointCode: 1202, cics: 1-62, network: national, delay: 3ms }
  - name: mobile
    pointCode: 3301
    cics: 1-62
    network: plmn
    signalling: isup-v1 # it gets only what Q.767 knows, and sends no delay counter
    priorDelay: 95ms # so the delay of the radio path is assumed
    echoControl: true
  - { name: isc, pointCode: 1203, cics: 1-31, network: national, delay: 2ms } # our international centre

routes:
  - { prefix: "43664", choices: [mobile] } # subscribers' numbers and roaming numbers
  - { prefix: "43", choices: [fixed] }
  - { prefix: "1", choices: &abroad [isc] } # the world's zones
  - { prefix: "2", choices: *abroad }
  - { prefix: "3", choices: *abroad }
  - { prefix: "4", choices: *abroad }
  - { prefix: "5", choices: *abroad }
  - { prefix: "6", choices: *abroad }
  - { prefix: "7", choices: *abroad }
  - { prefix: "8", choices: *abroad }
  - { prefix: "9", choices: *abroad }
