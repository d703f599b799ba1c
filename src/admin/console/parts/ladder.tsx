import type { Trace, TracedMessage } from '#schemas';
import { duration } from '../format.js';

const NODE_LANE = 1;
const NORMAL_CAUSES = [16, 31];

/** The incoming leg is left of the node, and the attempts are right of it. */
const laneOf = (leg: number) => (leg === 0 ? 0 : leg + 1);

function Arrow({ message, lanes }: { message: TracedMessage; lanes: number }) {
  const far = laneOf(message.leg);
  const rightward = far > NODE_LANE === (message.direction === 'out');
  const span = Math.abs(far - NODE_LANE);
  const place = { left: `${(100 * (Math.min(far, NODE_LANE) + 0.5)) / lanes}%`, width: `${(100 * span) / lanes}%` };
  const { cause, causeName, gist } = message;
  const failure = message.type === 'REL' && !NORMAL_CAUSES.includes(cause ?? 0);
  return (
    <span class={`arrow ${rightward ? 'right' : 'left'} ${failure ? 'failure-cause' : ''}`} style={place}>
      <span class="label" title={message.summary}>
        <b>{message.type}</b>
        {message.parameters.some(({ change }) => change) && <i class="edited" title="changed by the node" />}
        {cause !== null && ` ${cause}`}
        <span class="detail"> {causeName ?? gist}</span>
      </span>
    </span>
  );
}

export function Ladder({ trace, selected, select }: { trace: Trace; selected: number; select(index: number): void }) {
  const heads = trace.legs.map(({ group, pointCode, cic }) => ({
    name: group,
    detail: `${pointCode} CIC\u00a0${cic}`,
  }));
  heads.splice(NODE_LANE, 0, { name: trace.node, detail: 'this node' });
  const lanes = heads.length;

  const move = (event: KeyboardEvent & { currentTarget: HTMLElement }) => {
    const { nextElementSibling: next, previousElementSibling: previous } = event.currentTarget;
    const row = event.key === 'ArrowDown' ? next : event.key === 'ArrowUp' ? previous : null;
    if (!(row instanceof HTMLButtonElement)) return;
    event.preventDefault();
    row.focus();
    row.click();
  };
  return (
    <div class="scroll">
      <div class="ladder" style={{ '--lanes': lanes }}>
        <div class="heads">
          {heads.map(({ name, detail }, lane) => (
            <div key={lane} class={lane === NODE_LANE ? 'own' : ''}>
              <strong>{name}</strong>
              <span>{detail}</span>
            </div>
          ))}
        </div>
        {trace.events.map((event, index) => (
          <button
            key={index}
            type="button"
            class="rung"
            aria-pressed={index === selected}
            aria-label={
              event.kind === 'message'
                ? `${event.summary} ${event.direction === 'in' ? 'from' : 'to'} ${trace.legs[event.leg]?.group}`
                : event.summary
            }
            tabIndex={index === selected ? 0 : -1}
            onClick={() => select(index)}
            onKeyDown={move}
          >
            <span class="time mono">{duration(event.elapsed)}</span>
            <span class="rails">
              {event.kind === 'message' ? (
                <Arrow message={event} lanes={lanes} />
              ) : (
                <span class="decision" style={{ left: `${(100 * (NODE_LANE + 0.5)) / lanes}%` }}>
                  {event.summary}
                </span>
              )}
            </span>
          </button>
        ))}
      </div>
    </div>
  );
}
