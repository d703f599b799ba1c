import { build, decode, encode, get, Msg, Param, param, Tmr } from '../../src/isup/index.js';

const BEARERS = [
  0,
  0,
  0,
  0,
  Tmr.audio3k1,
  Tmr.unrestricted64k,
  Tmr.preferred64k,
  Tmr.unrestricted2x64k,
  Tmr.unrestricted384k,
];
const CAUSES = [17, 34, 42, 44];

/** Calls come in on the first CIC of each 2 Mbit/s system, so that any of them can be multirate. */
export const ACCESS = { from: { first: 0, systems: 60 }, to: { first: 64, systems: 8 } };

/**
 * The subscribers behind one node. Each call carries a token, which the answer must bring back: a caller who hears
 * another's answer shares a circuit with that call.
 */
export class Edge {
  free = Array.from({ length: ACCESS.from.systems }, (_, system) => system * 32 + 1);
  calls = new Map();

  constructor(world, pointCode, node) {
    Object.assign(this, { world, pointCode, node });
    world.network.attach(pointCode, this);
  }

  send(name, cic, values = {}, extra = []) {
    this.world.network.send(this.pointCode, this.node, encode(build(name, cic, values, extra)));
  }

  /** Acts later, if the call is still up then. */
  later(call, delay, action) {
    this.world.network.after(delay, () => this.calls.get(call.cic) === call && !call.releasing && action());
  }

  place(digits, token) {
    const { chance, pick, below } = this.world;
    const cic = this.free.shift();
    if (cic === undefined) return false;
    const call = { cic, token, ours: true };
    this.calls.set(cic, call);

    const [first, continuity, segmented] = [chance(0.15) ? 1 + below(4) : digits.length, chance(0.1), chance(0.1)];
    const uui = [{ code: Param.userToUserInformation, value: Buffer.from(`\x04${token}`) }];
    const values = {
      natureOfConnectionIndicators: { continuityCheck: continuity ? 2 : 0 },
      transmissionMediumRequirement: pick(BEARERS),
      calledPartyNumber: { natureOfAddress: 4, digits: digits.slice(0, first) },
      callingPartyNumber: { natureOfAddress: 4, digits: token },
      hopCounter: 4,
    };
    this.send(
      'IAM',
      cic,
      values,
      segmented ? [{ code: Param.optionalForwardCallIndicators, value: Uint8Array.of(4) }] : uui,
    );
    if (segmented) this.send('SGM', cic, {}, uui);
    if (continuity)
      this.later(call, below(200), () => this.send('COT', cic, { continuityIndicators: { successful: true } }));
    if (first < digits.length) {
      this.later(call, 200 + below(2000), () =>
        this.send('SAM', cic, { subsequentNumber: { digits: digits.slice(first) } }),
      );
    }
    this.later(call, chance(0.1) ? below(300) : below(chance(0.05) ? 200_000 : 20_000), () => this.release(call, 16));
    return true;
  }

  release(call, cause) {
    if (this.calls.get(call.cic) !== call) return;
    call.releasing = true;
    this.send('REL', call.cic, { causeIndicators: { cause } });
    this.world.network.after(15_000, () => this.release(call, cause));
  }

  end(cic) {
    if (this.calls.get(cic)?.ours) this.free.push(cic);
    this.calls.delete(cic);
  }

  ring(iam) {
    const { chance, pick, below } = this.world;
    const call = { cic: iam.cic };
    this.calls.set(iam.cic, call);
    const token = [
      { code: Param.userToUserInformation, value: Buffer.from(`\x04${get(iam, 'callingPartyNumber').digits}`) },
    ];
    if (this.world.lostSetups) this.later(call, 300_000, () => this.release(call, 16));
    if (chance(0.03)) return;
    if (chance(0.15)) return this.release(call, pick(CAUSES));
    const connect = chance(0.1);
    if (!connect) this.send('ACM', call.cic);
    if (chance(0.03)) return;
    this.later(call, below(3000), () => {
      this.send(connect ? 'CON' : 'ANM', call.cic, {}, token);
      if (chance(0.05)) this.send('SUS', call.cic, { suspendResumeIndicators: { networkInitiated: true } });
      if (chance(0.4)) this.later(call, below(20_000), () => this.release(call, 16));
    });
  }

  transfer(_opc, data) {
    const message = decode(data);
    const { cic, type } = message;
    const call = this.calls.get(cic);
    if (type === Msg.IAM) this.ring(message);
    else if (type === Msg.RLC && call?.releasing) this.end(cic);
    else if (type === Msg.REL || type === Msg.RSC) {
      this.send('RLC', cic);
      if (!call?.releasing) this.end(cic);
    } else if (type === Msg.GRS) {
      const { range } = get(message, 'rangeAndStatus');
      this.send('GRA', cic, { rangeAndStatus: { range } });
      for (let offset = 0; offset <= range; offset++)
        if (!this.calls.get(cic + offset)?.releasing) this.end(cic + offset);
    } else if ((type === Msg.ANM || type === Msg.CON) && call?.ours && !call.releasing) {
      const token = param(message, Param.userToUserInformation);
      // An answer that a node repeats after an outage has no parameters.
      if (!token) return;
      const heard = Buffer.from(token).subarray(1).toString();
      if (heard === call.token) this.world.answered++;
      else this.world.fault(`call ${call.token} got the answer to call ${heard}`);
    }
  }
}
