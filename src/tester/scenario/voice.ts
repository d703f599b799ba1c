import type { Call } from './call.js';
import type { Circuit } from './circuit.js';
import type { Dialogue } from './dialogue.js';

/** How often a path that must be open is tried. */
const TRIES = 3;

/** What a scenario can find out about a call's voice path. Where that can't be watched, the test is inconclusive. */
export class Voice {
  constructor(private readonly dialogue: Dialogue) {}

  get watched(): boolean {
    return this.dialogue.environment.voice !== undefined;
  }

  /** Audio crosses unchanged, both ways, within the time for a response. */
  async expectThrough(call: Call, when: string): Promise<void> {
    const { clock, profile } = this.dialogue;
    const deadline = clock.now() + profile.response;
    for (const [way, from, to] of waysOf(call)) {
      let crossed = await this.#crosses(from, to);
      while (crossed === false && clock.now() < deadline) crossed = await this.#crosses(from, to);
      if (crossed === undefined) return;
      if (!crossed) this.dialogue.deviate(`no audio crosses ${way} ${when}`, undefined);
    }
    this.dialogue.note('audio crosses both ways');
  }

  /** No audio crosses either way. */
  async expectOpen(call: Call, when: string): Promise<void> {
    for (let tried = 0; tried < TRIES; tried++) {
      for (const [way, from, to] of waysOf(call)) {
        const crossed = await this.#crosses(from, to);
        if (crossed === undefined) return;
        if (crossed) this.dialogue.deviate(`audio crosses ${way} ${when}`, undefined);
      }
    }
    this.dialogue.note('no audio crosses');
  }

  async #crosses(from: Circuit, to: Circuit): Promise<boolean | undefined> {
    const { environment, profile, unobserved } = this.dialogue;
    const [one, other] = [from, to].flatMap(({ group: role, cic }) => {
      const group = profile.groups[role];
      return group ? { group, cic } : [];
    });
    const crossed = one && other && (await environment.voice?.crosses(one, other));
    const reason = 'the signalling is as it should be, but the moment of through-connection needs a voice path';
    if (crossed === undefined && !unobserved.includes(reason)) unobserved.push(reason);
    return crossed;
  }
}

function waysOf({ incoming, outgoing }: Call) {
  return [
    ['forward', incoming, outgoing],
    ['backward', outgoing, incoming],
  ] as const;
}
