import type { Trace, TracedGatewayMessage, TracedMessage } from '#schemas';
import { duration } from '../format.js';

const NODE_LANE = 1;
const NORMAL_CAUSES = [16, 31];

/** The incoming leg is left of the node, and the attempts are right of it. Gateways come last. */
const laneOf = (leg: number) => (leg === 0 ? 0 : leg + 1);

function Label({ message }: { message: TracedMessage | TracedGatewayMessage }) {
  if (message.kind === 'gateway') {
    return (
      <span class="label" title={message.gist}>
        <b>{message.type}</b>
        <span class="detail"> {message.gist}</span>
      </span>
    );
  }
  const { cause, causeName, gist } = message;
  return (
    <span class="label" title={message.summary}>
      <b>{message.type}</b>
      {message.parameters.some(({ change }) => change) && <i class="edited" title="changed by the node" />}
      {cause !== null && ` ${cause}`}
      <span class="detail"> {causeName ?? gist}</span>
    </span>
  );
}

function Arrow({ message, far, lanes }: { message: TracedMessage | TracedGatewayMessage; far: number; lanes: number }) {
  const rightward = far > NODE_LANE === (message.direction === 'out');
  const span = Math.abs(far - NODE_LANE);
  const place = { left: `${(100 * (Math.min(far, NODE_LANE) + 0.5)) / lanes}%`, width: `${(100 * span) / lanes}%` };
  const failure =
    message.kind === 'gateway'
      ? Number(message.type) >= 300
      : message.type === 'REL' && !NORMAL_CAUSES.includes(message.cause ?? 0);
  return (
    <span class={`arrow ${rightward ? 'right' : 'left'} ${failure ? 'failure-cause' : ''}`} style={place}>
      <Label message={message} />
    </span>
  );
}

function spoken(event: Trace['events'][number], { legs }: Trace): string {
  if (event.kind === 'routing') return event.summary;
  const way = event.direction === 'in' ? 'from' : 'to';
  if (event.kind === 'gateway') return `${event.type} ${way} ${event.gateway}`;
  return `${event.summary} ${way} ${legs[event.leg]?.group}`;
}

export function Ladder({ trace, selected, select }: { trace: Trace; selected: number; select(index: number): void }) {
  const heads = trace.legs.map(({ group, pointCode, cic }) => ({
    name: group,
    detail: `${pointCode} CIC\u00a0${cic}`,
  }));
  heads.splice(NODE_LANE, 0, { name: trace.node, detail: 'this node' });
  const gateways = [...new Set(trace.events.flatMap((event) => (event.kind === 'gateway' ? event.gateway : [])))];
  heads.push(...gateways.map((name) => ({ name, detail: 'media gateway' })));
  const lanes = heads.length;
  const farLane = (event: TracedMessage | TracedGatewayMessage) =>
    event.kind === 'message' ? laneOf(event.leg) : lanes - gateways.length + gateways.indexOf(event.gateway);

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
            aria-label={spoken(event, trace)}
            tabIndex={index === selected ? 0 : -1}
            onClick={() => select(index)}
            onKeyDown={move}
          >
            <span class="time mono">{duration(event.elapsed)}</span>
            <span class="rails">
              {event.kind !== 'routing' ? (
                <Arrow message={event} far={farLane(event)} lanes={lanes} />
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
