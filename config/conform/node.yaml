# A Tandem node that stands in for "someone else's exchange". tester.yaml describes it to the tester:
#   tandem run config/conform/node.yaml
#   tandem conform config/conform/tester.yaml
node: { name: under-test, pointCode: 2-100-1, countryCode: "43" }
api: { listen: 127.0.0.1:8784 } # for operator.mjs
overload: { enabled: false }

# Far below the standard's, so that the run takes minutes and not hours. Each gives a warning.
timers:
  {
    t1: 1s,
    t4: 2s,
    t5: 3500ms,
    t6: 2s,
    t7: 5s,
    t8: 5s,
    t9: 5s,
    t12: 1s,
    t13: 3500ms,
    t14: 1s,
    t15: 3500ms,
    t16: 1s,
    t17: 3500ms,
    t18: 1s,
    t19: 3500ms,
    t20: 1s,
    t21: 3500ms,
    t22: 1s,
    t23: 3500ms,
    t24: 500ms,
    t25: 1s,
    t26: 2s,
    t27: 5s,
    t30: 1s,
    t34: 2s,
  }

links:
  - { name: west, role: ipsp, transport: sctp-udp, listen: 127.0.0.1:27841, destinations: [2-10-1, 2-10-2] }
  - name: east
    role: ipsp
    transport: sctp-udp
    listen: 127.0.0.1:27842
    destinations: [2-200-1, 2-200-2, 2-200-3, 2-200-4, 2-200-5, 2-200-6, 2-200-7]

groups:
  - { name: west, pointCode: 2-10-1, cics: "1-15,17-31", delay: 5ms }
  - { name: east, pointCode: 2-200-1, cics: "1-15,17-31", delay: 12ms }
  - { name: q767, pointCode: 2-200-2, cics: 1-15, signalling: isup-v1 }
  - { name: satellite, pointCode: 2-200-3, cics: 1-15, satellite: true, delay: 270ms }
  - { name: checked, pointCode: 2-200-4, cics: 1-15, continuityCheck: true }
  - { name: long-haul, pointCode: 2-200-5, cics: 1-15, echoControl: true }
  - { name: no-fallback, pointCode: 2-200-6, cics: 1-15, bearers: [speech, 3.1khz, 64k] }
  - { name: wide-west, pointCode: 2-10-2, cics: "1-15,17-31", bearers: &wide [speech, 64k, 2x64k, 384k, 1536k, 1920k] }
  - { name: wide-east, pointCode: 2-200-7, cics: "1-15,17-31", bearers: *wide }

# One choice each: a call that a group cannot take must be refused, and not overflow.
routes:
  - { prefix: "9991", choices: [west] }
  - { prefix: "9992", choices: [east] }
  - { prefix: "9993", choices: [q767] }
  - { prefix: "9994", choices: [satellite] }
  - { prefix: "9995", choices: [checked] }
  - { prefix: "9996", choices: [long-haul] }
  - { prefix: "9997", choices: [no-fallback] }
  - { prefix: "9998", choices: [wide-west] }
  - { prefix: "9999", choices: [wide-east] }
