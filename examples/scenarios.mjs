// @ts-check
// Scenarios of your own. Run them on the built-in node, or add a configuration to run them on another exchange:
//   tandem conform --scenario examples/scenarios.mjs --ladders
import { Cause } from 'tandem/isup';
import { iamTo, oneOf, scenario } from 'tandem/tester';

export default [
  scenario({
    id: 'hops',
    title: 'The hop counter is decremented, and ends a call that loops',
    async run(t) {
      // Message by message.
      const incoming = t.a.idleCircuit();
      incoming.send('IAM', iamTo(t.b, { hopCounter: 1 }));
      await incoming.expect('REL', { causeIndicators: { cause: Cause.exchangeRoutingError } });
      incoming.send('RLC');

      // Or a call at a time.
      const call = await t.call(t.a, t.b, { values: { hopCounter: 9 }, expect: { hopCounter: 8 } });
      await call.answer();
      await t.wait(100);
      await call.clear('called');
    },
  }),

  scenario({
    id: 'truncated',
    title: 'An ACM that ends too early is discarded',
    clause: 'Q.764 2.9.5',
    async run(t) {
      const call = await t.call(t.a, t.b);
      call.outgoing.sendRaw('06 16'); // the type, and half of the backward call indicators
      await call.outgoing.expectNothing();
      await call.incoming.expectNothing();
      await call.complete();
    },
  }),

  scenario({
    id: 't35',
    title: 'A number that stays incomplete is released',
    timers: ['t35'],
    async run(t) {
      const t35 = t.timer('t35');
      const calledPartyNumber = { digits: t.b.profile.number.slice(0, 2), endOfPulsing: false };
      const incoming = await t.dial(t.a, t.b, { values: { calledPartyNumber } });
      const cause = oneOf(Cause.invalidNumberFormat, Cause.recoveryOnTimerExpiry);
      await incoming.expect('REL', { causeIndicators: { cause } }, t35);
      incoming.send('RLC');
    },
  }),
];
