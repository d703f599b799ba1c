/** Flags that several commands have alike. */

import { type Command, Option } from 'commander';
import { VARIANT_NAMES } from '../variant/names.js';

export const list = (value: string, earlier: string[] = []) => [
  ...earlier,
  ...value.split(',').map((item) => item.trim()),
];
export const option = (flags: string, description: string) => new Option(flags, description);

const PROTOCOLS = ['m3ua', 'm2pa'];
const INDICATORS = ['international', 'international-spare', 'national', 'national-spare'];

/** What an IAM has besides the called number. */
export function iamOptions(command: Command): Command {
  return command
    .option('--calling <number>', 'the calling number, written the same way')
    .option('--tmr <bearer>', 'speech (default), 3.1khz, 64k, 64k-preferred, 2x64k, 384k, 1536k or 1920k')
    .option('--tmr-prime <bearer>', 'what 64k-preferred falls back to: speech (default) or 3.1khz')
    .option('--ipi <preference>', 'the ISUP preference: required, preferred (default) or not-required')
    .option('--service <name>', 'sets the TMR and the ISUP preference, such as telephony or telefax-g4')
    .option('--supplementary <names>', 'supplementary services, such as cug,clir', list)
    .option('--ipi-rules <standard>', 'what gives services their ISUP preference: ets-300-100 (default) or e172')
    .option('--satellites <count>', 'the satellite indicator, 0 to 2')
    .option('--delay <ms>', 'the delay counter')
    .option('--hop-counter <count>', 'the hop counter')
    .option('--redirections <count>', 'the redirection counter')
    .option('--tns <digits>', 'the carrier code of a transit network selection')
    .option('--priority', 'the caller has priority');
}

/** The call that `route` and `explain` are asked about. */
export function routeOptions(command: Command): Command {
  return iamOptions(command)
    .option('--overlap', 'more digits may follow')
    .option('--at <time>', "an ISO time; without an offset it is in the node's zone (default: now)")
    .option('--busy <groups>', 'groups without an idle circuit', list)
    .option('--idle <group=count>', 'idle circuits of a group', list)
    .option('--refused <groups>', 'groups whose exchange has cranked the call back', list);
}

/** Whom `load` and `call` talk to. */
export function targetOptions(command: Command): Command {
  return command
    .optionsGroup('Target:')
    .option('--connect <host:port>', 'where the peer listens')
    .addOption(option('--listen <host:port>', 'where to wait for the peer').conflicts('connect'))
    .option('--opc <point-code>', 'our point code')
    .option('--dpc <point-code>', "the peer's point code")
    .option('--cics <cics>', 'the circuits, such as 1-15,17-31')
    .option('--routing-context <number>', 'the M3UA routing context')
    .addOption(option('--role <role>', 'our M3UA role (default: ipsp)').choices(['ipsp', 'asp', 'sgp']))
    .addOption(
      option('--transport <kind>', 'default: sctp; for a node of its own, sctp-udp').choices([
        'sctp',
        'sctp-udp',
        'tcp',
      ]),
    )
    .addOption(
      option('--engine <name>', 'default: the best there is').choices(['kernel', 'usrsctp', 'node-sctp', 'tcp']),
    )
    .addOption(option('--protocol <name>', 'default: m3ua').choices(PROTOCOLS))
    .option('--slc <number>', 'the signalling link code, on M2PA (default: 0)')
    .addOption(option('--variant <name>', 'of point codes and ISUP (default: itu)').choices(VARIANT_NAMES))
    .addOption(option('--network <indicator>', 'default: international in itu, else national').choices(INDICATORS))
    .option('--wait <time>', 'how long the links may take to come up (default: 30s; to answer, for ever)')
    .option('--no-reset', 'take the circuits as idle at the start, without GRS')
    .optionsGroup('A second exchange, which answers on the far side of a transit:')
    .option('--far-connect <host:port>', 'where the peer listens for it')
    .addOption(option('--far-listen <host:port>', 'where it waits for the peer').conflicts('farConnect'))
    .option('--far-opc <point-code>', 'its point code')
    .option('--far-dpc <point-code>', 'default: --dpc')
    .option('--far-cics <cics>', 'default: --cics')
    .option('--far-routing-context <number>', 'its M3UA routing context')
    .addOption(option('--far-protocol <name>', 'default: --protocol').choices(PROTOCOLS))
    .addOption(option('--far-variant <name>', 'default: --variant').choices(VARIANT_NAMES))
    .addOption(option('--far-network <indicator>', 'default: --network, in the same variant').choices(INDICATORS))
    .optionsGroup('Or the neighbours of running Tandem nodes:')
    .option('--neighbours-of <config...>', "the nodes' configurations; only the exchanges that are missing are played")
    .option('--from <groups>', 'the groups that calls arrive on, as GROUP or NODE/GROUP (default: the first)', list);
}
