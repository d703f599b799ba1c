import { InputError } from '../../errors.js';
import { circuitsFor, counted, erlangB, givenPercent, parseLoss, trafficFor } from '../../planning/index.js';
import { integerWithin, numberWithin, readFlag } from '../flag-values.js';
import { print } from './files.js';

interface CircuitsFlags {
  readonly traffic?: string;
  readonly loss?: string;
  readonly circuits?: string;
  readonly json?: boolean;
}

const MOST = 1_000_000;
const USUAL_LOSS = 0.01;
const CIRCUITS_PER_SYSTEM = 30;

export function runCircuits(flags: CircuitsFlags): void {
  const offered = readFlag(flags, 'traffic', numberWithin(0, MOST));
  const allowed = readFlag(flags, 'loss', parseLoss);
  const size = readFlag(flags, 'circuits', integerWithin(0, MOST));
  const both = offered !== undefined && size !== undefined;
  if (both ? allowed !== undefined : offered === undefined && size === undefined) {
    throw new InputError('give two of --traffic, --loss and --circuits, such as --traffic 100 --loss 0.01');
  }
  const traffic = offered ?? trafficFor(size ?? 0, allowed ?? USUAL_LOSS);
  const circuits = size ?? circuitsFor(traffic, allowed ?? USUAL_LOSS);
  const blocking = traffic > 0 ? erlangB(traffic, circuits) : 0;
  const carried = traffic * (1 - blocking);
  const systems = Math.ceil(circuits / CIRCUITS_PER_SYSTEM);
  if (flags.json) {
    print({ traffic, loss: both ? blocking : (allowed ?? USUAL_LOSS), circuits, blocking, carried, systems });
    return;
  }
  const erlangs = (value: number) => `${Number(value.toFixed(2))} E`;
  const lost = givenPercent(Number(blocking.toPrecision(3)));
  print(
    `${counted(circuits, 'circuit')} (${counted(systems, 'system')} of ${CIRCUITS_PER_SYSTEM}): of ${erlangs(traffic)} offered, ${erlangs(carried)} are carried and ${lost} is lost.`,
  );
}
