import type { Call } from '#schemas';
import { between, callingNumber, clock, NONE } from '../format.js';
import { href } from '../location.js';
import { Badge, Empty, Head } from './basics.js';
import { CallResult } from './call-result.js';

function Path({ call: { inGroup, attempts, overflowed } }: { call: Call }) {
  return (
    <>
      {inGroup}
      {attempts.map(({ group, left }, index) => (
        <span key={index}>
          <span class="quiet"> → </span>
          {left ? <s title={left}>{group}</s> : group}
        </span>
      ))}{' '}
      {attempts.some(({ left }) => left) ? (
        <Badge tone="warn">rerouted</Badge>
      ) : (
        overflowed && <Badge tone="plain">overflow</Badge>
      )}
    </>
  );
}

/** Rows that move can't be clicked, so `hold` asks for the list to stand still under the pointer and the keyboard. */
export function CallTable({ calls, hold }: { calls: Call[]; hold(still: boolean): void }) {
  if (calls.length === 0) return <Empty>No such calls.</Empty>;
  return (
    <table class="folding calls">
      <Head words={['Called', 'Result', 'Path', 'Calling', 'Began']} numbers={['Talk time']} />
      <tbody
        onPointerEnter={(event) => hold(event.pointerType === 'mouse')}
        onPointerLeave={() => hold(false)}
        onFocusIn={() => hold(true)}
        onFocusOut={() => hold(false)}
      >
        {calls.map((call) => (
          <tr key={call.id}>
            <th scope="row">
              <a class="mono" href={href('calls', call.id)}>
                +{call.called}
              </a>
            </th>
            <td>
              <CallResult call={call} />
            </td>
            <td class="whole">
              <Path call={call} />
            </td>
            <td class="mono quiet wide-only">{callingNumber(call)}</td>
            <td class="mono quiet">{clock(call.startedAt)}</td>
            <td class="number quiet wide-only">{call.releasedAt ? between(call.answeredAt, call.releasedAt) : NONE}</td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}
