/** A node's name is all that its keys have, so two exchanges that share one would destroy each other's state. */

import { InputError } from '../errors.js';
import { circuitIdOf } from './circuit-codec.js';
import type { RedisClient } from './connection.js';
import { keysOf } from './keys.js';
import type { Lease } from './lease.js';

const SAMPLE = 1000;

export interface NodeIdentity {
  readonly name: string;
  readonly pointCode: number;
  /** The point code as people write it. */
  readonly label: string;
  /** The point codes that its groups lead to. */
  readonly adjacent: readonly number[];
  /** The operator says that state under another point code is this exchange's. */
  readonly renumbered: boolean;
}

function refusal({ name }: NodeIdentity, why: string): InputError {
  return new InputError(
    `Redis holds a node ${JSON.stringify(name)} that is another exchange: ${why}. Nothing was changed. Give each ` +
      'exchange its own node.name. If this one has been renumbered, stop it and start it once with --renumbered.',
  );
}

/** `alive`: the lease's holder has been seen to renew it. */
export function checkPointCode({ pointCode }: Lease, node: NodeIdentity, alive: boolean): void {
  if (pointCode === undefined || pointCode === node.label || (node.renumbered && !alive)) return;
  throw refusal(node, `its point code is ${pointCode}, and this one's is ${node.label}`);
}

/** Format 1 has no point code, so its circuits have to tell. */
export async function checkCircuits(client: RedisClient, node: NodeIdentity): Promise<void> {
  if (node.renumbered) return;
  const fields = (await client.hrandfield(keysOf(node.name, 1).circuits, SAMPLE)) as string[];
  const theirs = new Set(fields.flatMap((field) => circuitIdOf(field)?.pointCode ?? []));
  if (theirs.has(node.pointCode)) throw refusal(node, `it has circuits to this one's point code, ${node.label}`);
  if (theirs.size > 0 && !node.adjacent.some((pointCode) => theirs.has(pointCode))) {
    throw refusal(node, "none of its circuits leads where this one's groups do");
  }
}
