import type { NodeIdentity } from '../routing/index.js';
import { formatPointCode } from '../transport/index.js';

export const foreignCountry = (countryCode: string): string => (countryCode === '44' ? '43' : '44');

export const configHead = (schema: URL): string => `# yaml-language-server: $schema=${schema.href}
# Every key is in docs/configuration.md. \`tandem check\` validates this file, and SIGHUP applies it to a running node.
`;

/** What `tandem init` writes: a node between two neighbours, which starts on any machine. */
export function firstConfig({ name, pointCode, countryCode }: NodeIdentity, schema: URL): string {
  const [home, abroad] = [pointCode ^ 3, pointCode ^ 0x100].map(formatPointCode);
  const foreign = foreignCountry(countryCode);
  return `${configHead(schema)}
node:
  name: ${JSON.stringify(name)}
  pointCode: ${formatPointCode(pointCode)} # 3-8-3 or decimal
  networkIndicator: international # must be the same as the neighbours'
  countryCode: "${countryCode}"

api: { listen: 127.0.0.1:8080 } # the console, the API and /metrics
# redis: redis://127.0.0.1:6379 # with it, calls outlive a restart
# cdr: { directory: ./cdr } # call records

# M3UA associations. sctp-udp needs neither root nor SCTP in the kernel; most other stacks want sctp or tcp.
links:
  - name: home
    role: ipsp # asp toward an STP
    transport: sctp-udp
    listen: 127.0.0.1:2905 # or connect:
    destinations: [${home}] # the point codes reached over this link
  - name: abroad
    role: ipsp
    transport: sctp-udp
    listen: 127.0.0.1:2906
    destinations: [${abroad}]

# Circuits. The far end must have the same CICs.
groups:
  - name: home
    pointCode: ${home}
    cics: 1-15,17-31
    network: national
  - name: abroad
    pointCode: ${abroad}
    cics: 1-15,17-31
    countryCode: "${foreign}" # numbers of this country leave as national ones
    delay: 12ms

# The longest prefix wins. Calls overflow from one choice to the next.
routes:
  - { prefix: "${countryCode}", choices: [home] }
  - { prefix: "${foreign}", choices: [abroad] }
`;
}
