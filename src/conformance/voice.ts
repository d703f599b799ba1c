/** Watches the voice path of an exchange whose circuits end in an osmo-mgw, through time slots of the tester's. */
import { randomBytes } from 'node:crypto';
import { endpointTemplate, type UdpAddress } from '../media/index.js';
import { FRAME, MgcpClient, TimeSlot } from '../media/local/index.js';
import type { CircuitEnd, VoiceWatch } from '../tester/index.js';
import { pause } from '../util/pause.js';

/** A frame passes the gateway twice: on its way to the exchange's other endpoint, and out of that. */
const PASSES = 3;

export class GatewayWatch implements VoiceWatch {
  readonly #slots = new Map<string, TimeSlot>();

  /** `templates` names the endpoints of each group, by the group's name. */
  static async open(gateway: UdpAddress, templates: ReadonlyMap<string, string>): Promise<GatewayWatch> {
    return new GatewayWatch(await MgcpClient.open(gateway), templates);
  }

  private constructor(
    private readonly client: MgcpClient,
    private readonly templates: ReadonlyMap<string, string>,
  ) {}

  async crosses(from: CircuitEnd, to: CircuitEnd): Promise<boolean | undefined> {
    const [speaker, listener] = [await this.#slotOf(from), await this.#slotOf(to)];
    if (!speaker || !listener) return undefined;
    const frame = randomBytes(FRAME.octets);
    let heard = false;
    listener.onAudio = (payload) => {
      heard ||= payload.equals(frame);
    };
    speaker.send(frame);
    // The gateway takes a packet from each socket in turn, so its answers show how far the frame must have got.
    for (let pass = 0; pass < PASSES; pass++) {
      await this.client.command({ verb: 'AUEP', endpoint: speaker.endpoint, parameters: {} });
    }
    await pause(FRAME.milliseconds);
    return heard;
  }

  /** Takes its connections out of the gateway. */
  async close(): Promise<void> {
    await Promise.allSettled([...this.#slots.values()].map((slot) => slot.remove()));
    this.client.close();
  }

  async #slotOf({ group, cic }: CircuitEnd): Promise<TimeSlot | undefined> {
    const template = this.templates.get(group.name);
    if (template === undefined) return undefined;
    const endpoint = endpointTemplate(template)(cic);
    const slot = this.#slots.get(endpoint) ?? (await TimeSlot.open(this.client, endpoint));
    this.#slots.set(endpoint, slot);
    return slot;
  }
}
