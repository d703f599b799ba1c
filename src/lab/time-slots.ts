import type { Config } from '../config/index.js';
import { endpointTemplate, type UdpAddress } from '../media/index.js';
import { MgcpClient, TimeSlot } from '../media/local/index.js';
import { networksOf, SharedNetworks } from '../variant/index.js';

/** osmo-mgw slows with each socket that it has, so any further time slots are made when a call first needs them. */
const MADE_AT_START = 256;

/** A node's end of a circuit. */
export const circuitKey = (node: string, far: number | undefined, cic: number) => `${far} ${cic} ${node}`;

interface End {
  readonly endpoint: string;
  readonly otherEnd: string;
  making?: Promise<void>;
  slot?: TimeSlot;
}

/** The time slots of all circuits in a lab. One between two nodes passes on what it gets; any other tells `heard`. */
export class TimeSlots {
  readonly #ends = new Map<string, End>();
  #client: MgcpClient | undefined;

  constructor(
    configs: readonly Config[],
    private readonly heard: (circuit: string, frame: Buffer) => void,
  ) {
    const networks = new SharedNetworks(configs);
    for (const config of configs) {
      for (const { pointCode, cics, media } of config.groups) {
        const far = configs.find((other) => networks.ownOf(other).includes(networks.shared(config, pointCode)));
        const knownAs = far && networks.local(far, networks.shared(config, networksOf(config).ownIn(pointCode)));
        const nameOf = endpointTemplate(media?.endpoint ?? '');
        for (const cic of cics) {
          const end = { endpoint: nameOf(cic), otherEnd: circuitKey(far?.node.name ?? '', knownAs, cic) };
          this.#ends.set(circuitKey(config.node.name, pointCode, cic), end);
        }
      }
    }
  }

  async open(gateway: UdpAddress): Promise<void> {
    this.#client = await MgcpClient.open(gateway);
    for (const circuit of [...this.#ends.keys()].slice(0, MADE_AT_START)) await this.make(circuit);
  }

  /** Makes the circuit's time slot, unless it has one. */
  async make(circuit: string): Promise<void> {
    const end = this.#ends.get(circuit);
    if (!end || !this.#client) return;
    end.making ??= TimeSlot.open(this.#client, end.endpoint).then((slot) => {
      end.slot = slot;
      slot.onAudio = (frame) =>
        this.#ends.has(end.otherEnd) ? this.send(end.otherEnd, frame) : this.heard(circuit, frame);
    });
    await end.making;
  }

  send(circuit: string, frame: Uint8Array): void {
    this.#ends.get(circuit)?.slot?.send(frame);
  }

  async close(): Promise<void> {
    const ends = [...this.#ends.values()];
    await Promise.allSettled(ends.map(({ making }) => making));
    for (const { slot } of ends) slot?.close();
    this.#client?.close();
  }
}
