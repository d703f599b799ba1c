/** What `tandem conform --init` writes. */

export const EXCHANGE_KINDS = ['end', 'transit'] as const;
export type ExchangeKind = (typeof EXCHANGE_KINDS)[number];

const END = {
  kind: `kind: end # calls begin and end at it, as at Asterisk or a gateway; or transit
  # version: 1 # if it speaks Q.767, which has no CFN and no compatibility instructions`,
  groups: `# The signalling relation, whose far end the tester plays. It resets and blocks these circuits.
groups:
  a:
    pointCode: 2-10-1 # the tester's
    cics: 1-15,17-31
    # A number with + is sent as international, and one without as national.
    number: "+4315550123" # one that answers by itself, and stays on the call
    # Each of these lets more tests run.
    # busy: "+4315550124"
    # ringing: "+4315550125" # rings, and is not answered
    # unallocated: "+4315550126"
    # testerNumber: "+99900123456" # the exchange routes it to this group; the tester's calls come from it
    # unequipped: 99 # a CIC that the exchange does not have`,
  hooks: `#   call: [./operate, call, "{number}", "{bearer}"] # makes the exchange the calling side
#   answer: [./operate, answer, "{cics}"] # the call to the number that is ringing
#   release: [./operate, release, "{cics}"]
#   suspend: [./operate, suspend, "{cics}", "{initiator}"]
#   resume: [./operate, resume, "{cics}", "{initiator}"]
`,
};

const TRANSIT = {
  kind: 'kind: transit # calls pass through it; or end',
  groups: `# The exchanges on either side, which the tester plays. It resets and blocks these circuits.
groups:
  a:
    pointCode: 2-10-1
    cics: 1-15,17-31
    number: "+99915550123" # the exchange routes it to this group, and to no other
  b:
    pointCode: 2-200-1
    cics: 1-15,17-31
    number: "+99925550123"
  # Groups in further roles let more tests run: version1, satellite, continuity, echo, noFallback, multirateA and B.
  # version1: { pointCode: 2-200-2, cics: 1-15, number: "+99935550123" }`,
  hooks: '',
};

export function firstTesterConfig(of: ExchangeKind): string {
  const { kind, groups, hooks } = { end: END, transit: TRANSIT }[of];
  return `# Describes an exchange to \`tandem conform\`. docs/conformance.md has every key.

exchange:
  name: my-exchange # for the reports
  pointCode: 2-100-1 # 3-8-3 or decimal
  networkIndicator: international # or national; it must be the same at both ends
  ${kind}

# The tester's end of the link. It takes the keys of a node's links.
links:
  - name: link
    role: ipsp # asp toward an STP; sgp where the exchange is an ASP
    transport: sctp # or tcp, or sctp-udp
    connect: 127.0.0.1:2905 # or listen:
    destinations: [2-100-1] # the exchange

${groups}

# The exchange's values. A test whose timer is left out is not run; short values make a short run.
# timers: { t1: 15s, t5: 5min, t6: 30s, t7: 20s, t9: 90s, t12: 15s, t13: 5min, t16: 15s, t17: 5min }

# Programs that give the exchange its orders, run without a shell in this directory.
# hooks:
${hooks}#   block: [./operate, block, "{cics}", "{kind}"]
#   unblock: [./operate, unblock, "{cics}", "{kind}"]
#   reset: [./operate, reset, "{cics}"]
#   alarm: [./operate, alarm, "{cics}", "{since}"] # status 0 if one was raised, 1 if not
# prompt: true # ask at the terminal for the orders that have no hook
`;
}
