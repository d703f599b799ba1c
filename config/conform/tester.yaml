# Describes an exchange to `tandem conform`: here the node of node.yaml. docs/conformance.md has every key.
exchange: { name: under-test, pointCode: 2-100-1 }

# The tester's end of each link.
links:
  - { name: west, role: ipsp, transport: sctp-udp, connect: 127.0.0.1:27841, destinations: [2-100-1] }
  - { name: east, role: ipsp, transport: sctp-udp, connect: 127.0.0.1:27842, destinations: [2-100-1] }

# The exchanges that the tester plays, by role. Only a and b are required.
groups:
  a:
    name: west # what the exchange calls the group, for the hooks
    link: west
    pointCode: 2-10-1
    cics: 1-15,17-31
    number: "+99915550123" # the exchange routes it to this group, and to no other
    operatorPrefix: "9991"
    delay: 5ms
  b:
    name: east
    link: east
    pointCode: 2-200-1
    cics: 1-15,17-31
    number: "+99925550123"
    operatorPrefix: "9992"
    delay: 12ms
  version1: { name: q767, link: east, pointCode: 2-200-2, cics: 1-15, number: "+99935550123" }
  satellite: { name: satellite, link: east, pointCode: 2-200-3, cics: 1-15, number: "+99945550123" }
  continuity: { name: checked, link: east, pointCode: 2-200-4, cics: 1-15, number: "+99955550123" }
  echo: { name: long-haul, link: east, pointCode: 2-200-5, cics: 1-15, number: "+99965550123" }
  noFallback: { name: no-fallback, link: east, pointCode: 2-200-6, cics: 1-15, number: "+99975550123" }
  multirateA: { name: wide-west, link: west, pointCode: 2-10-2, cics: "1-15,17-31", number: "+99985550123" }
  multirateB: { name: wide-east, link: east, pointCode: 2-200-7, cics: "1-15,17-31", number: "+99995550123" }

# As they are set in the exchange. A test whose timer is left out is not run.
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
    t34: 2s,
    acc: 2s,
  }

# Tandem handles a circuit's messages in order, and its timers are exact.
patience: { tolerance: 200ms, settle: 0ms }

# Each is a program and its arguments, run in this directory.
hooks:
  block: &operator [node, operator.mjs, "127.0.0.1:8784", "{action}", "{group}", "{cics}", "{kind}"]
  unblock: *operator
  reset: *operator
  checkContinuity: *operator
  breakPath: *operator
  mendPath: *operator
  jam: *operator
  unjam: *operator
  congest: [node, operator.mjs, "127.0.0.1:8784", congest, "{level}"]
  alarm: [node, operator.mjs, "127.0.0.1:8784", alarm, "{pointCode}", "{since}"]
