/** 1.6: unknown information from an exchange of Q.767, which has neither instructions for it nor CFN. */
import type { Scenario } from '../scenario/scenario.js';
import { nothingPasses } from './steps.js';
import {
  hasUnknownParameter,
  UNKNOWN_MESSAGE,
  UNKNOWN_PARAMETER,
  unknownValuesBackward,
  unknownValuesForward,
} from './unknown.js';

const common = { clause: 'Q.767 4.1.1', groups: ['version1'] };
const KEPT = 'the unknown parameter should have been discarded';

export const VERSION_1: Scenario[] = [
  {
    ...common,
    id: '1.6.1.1',
    title: 'Q.767: an unknown message, forward',
    async run(t) {
      const call = await t.call(t.adjacent('version1'), t.b);
      await call.backward('ACM');
      call.incoming.send(UNKNOWN_MESSAGE);
      await nothingPasses(call.incoming, call.outgoing);
      await call.backward('ANM');
      await call.clear();
    },
  },
  {
    ...common,
    id: '1.6.1.2',
    title: 'Q.767: an unknown message, backward',
    async run(t) {
      const call = await t.call(t.a, t.adjacent('version1'));
      call.outgoing.send(UNKNOWN_MESSAGE);
      await nothingPasses(call.outgoing, call.incoming);
      await call.complete();
    },
  },
  {
    ...common,
    id: '1.6.2.1',
    title: 'Q.767: an unknown parameter, forward',
    async run(t) {
      const call = await t.call(t.adjacent('version1'), t.b, { extra: [UNKNOWN_PARAMETER] });
      t.check(!hasUnknownParameter(call.iam), KEPT, call.iam);
      await call.complete();
    },
  },
  {
    ...common,
    id: '1.6.2.2',
    title: 'Q.767: an unknown parameter, backward',
    async run(t) {
      const call = await t.call(t.a, t.adjacent('version1'));
      for (const type of ['ACM', 'ANM'] as const) {
        const message = await call.backward(type, {}, [UNKNOWN_PARAMETER]);
        t.check(!hasUnknownParameter(message), KEPT, message);
      }
      await call.clear();
    },
  },
  {
    ...common,
    id: '1.6.3.1',
    title: 'Q.767: unknown values, forward',
    run: (t) => unknownValuesForward(t, t.adjacent('version1'), t.b),
  },
  {
    ...common,
    id: '1.6.3.2',
    title: 'Q.767: unknown values, backward',
    run: (t) => unknownValuesBackward(t, t.a, t.adjacent('version1')),
  },
];
