import { useEffect, useState } from 'preact/hooks';
import type { CallDetail, Trace } from '#schemas';
import { download, usePolled } from '../api.js';
import { between, callingNumber, clock, NONE, plural, sentence } from '../format.js';
import { href } from '../location.js';
import { Empty, Failure, Panel } from '../parts/basics.js';
import { CallResult } from '../parts/call-result.js';
import { Parameters, Steps, spaced } from '../parts/explanation.js';
import { Ladder } from '../parts/ladder.js';
import { act, reportFailure } from '../parts/notices.js';

function Facts({ call }: { call: CallDetail }) {
  const out = call.attempts.at(-1);
  const circuit = (group: string, cic: number) => (
    <>
      <a href={href('circuits', group)}>{group}</a> CIC {cic}
    </>
  );
  const facts = {
    Calling: callingNumber(call),
    In: circuit(call.inGroup, call.inCic),
    Out: out ? circuit(out.group, out.cic) : NONE,
    Bearer: call.bearer ?? NONE,
    Began: clock(call.startedAt),
    'Set-up': between(call.startedAt, call.addressCompleteAt),
    'Talk time': between(call.answeredAt, call.releasedAt),
    Released:
      call.cause === null
        ? NONE
        : `by ${call.releasedBy === 'called' ? 'the called side' : `the ${call.releasedBy}`}, cause ${call.cause}`,
  };
  return (
    <dl class="facts">
      {Object.entries(facts).map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

function Selected({ trace, index }: { trace: Trace; index: number }) {
  const event = trace.events[index];
  if (!event) return null;
  if (event.kind === 'routing') {
    return (
      <Panel title={sentence(event.summary)}>
        <Steps steps={event.steps} />
      </Panel>
    );
  }
  if (event.kind === 'gateway') {
    return (
      <Panel title={`${event.type} ${event.direction === 'in' ? 'from' : 'to'} ${event.gateway}`} aside="MGCP">
        <pre class="octets mono">{event.text}</pre>
      </Panel>
    );
  }
  const changes = event.parameters.filter(({ change }) => change).length;
  const passed = changes > 0 ? `${plural(changes, 'parameter')} changed by the node` : 'passed on unchanged';
  return (
    <Panel
      title={`${event.type} ${event.direction === 'in' ? 'from' : 'to'} ${trace.legs[event.leg]?.group}`}
      aside={event.direction === 'in' ? 'as received' : event.relayed ? passed : 'made by the node'}
    >
      {event.parameters.length === 0 && <Empty>It has no parameters.</Empty>}
      <Parameters key={index} parameters={event.parameters} />
      <p class="octets mono">{spaced(event.hex)}</p>
    </Panel>
  );
}

function Traced({ trace }: { trace: Trace }) {
  const [chosen, choose] = useState<number>();
  const lastIam = trace.events.findLastIndex((event) => event.kind === 'message' && event.type === 'IAM');
  const selected = chosen ?? Math.max(lastIam, 0);
  const routings = trace.events.filter((event) => event.kind === 'routing');
  return (
    <div class="trace">
      <Panel
        title="Messages"
        aside={trace.omitted > 0 ? `${trace.omitted} more were not kept` : 'select one to decode it'}
      >
        <Ladder trace={trace} selected={selected} select={choose} />
      </Panel>
      <Selected trace={trace} index={selected} />
      <Panel title="Why this route" class="why">
        {routings.map(({ summary, steps }, index) => (
          <div key={index}>
            <h3>{sentence(summary)}</h3>
            <Steps steps={steps} />
          </div>
        ))}
        {routings.length === 0 && <Empty>The call has not been routed.</Empty>}
      </Panel>
    </div>
  );
}

export function CallView({ id }: { id: string }) {
  const path = `calls/${encodeURIComponent(id)}`;
  const [ended, setEnded] = useState(false);
  // An ended call is not asked for again, so it stays on the screen after its trace has made room.
  const { data: call, error, refresh } = usePolled<CallDetail>(path, ended ? 0 : 1000);
  useEffect(() => setEnded(call?.state === 'ended' && call.trace?.complete !== false), [call]);
  if (!call) return <Failure error={error} />;

  const release = () => confirm(`Release the call to +${call.called}?`) && act('POST', `${path}/release`).then(refresh);
  return (
    <>
      <div class="heading">
        <h1>
          <a href={href('calls')}>Calls</a> <span class="quiet">/</span> <span class="mono">+{call.called}</span>
        </h1>
        <CallResult call={call} />
        <div class="row">
          {call.state !== 'ended' && (
            <button type="button" onClick={release}>
              Release
            </button>
          )}
          <a
            class="button"
            href={href('route', undefined, { from: call.inGroup, called: `+${call.called}`, tmr: call.bearer })}
          >
            Route it now
          </a>
          {call.trace && (
            <button
              type="button"
              class="primary"
              onClick={() => download(`${path}/pcap`, `call-${id}.pcap`).catch(reportFailure)}
            >
              Download pcap
            </button>
          )}
        </div>
      </div>
      <p class="story">{call.story.join(' ')}</p>
      <Facts call={call} />
      {call.trace ? (
        <Traced trace={call.trace} />
      ) : (
        <Panel title="Why this route">
          <Empty>
            This call has no trace: it was left out by sampling, or its trace has made room for newer ones. To catch the
            next one, name its number under <a href={href('calls')}>Tracing</a>.
          </Empty>
        </Panel>
      )}
    </>
  );
}
