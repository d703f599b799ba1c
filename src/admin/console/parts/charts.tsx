import { useEffect, useRef, useState } from 'preact/hooks';
import type { History, Sample } from '#schemas';
import { query, request } from '../api.js';
import { count, duration, percent, rate } from '../format.js';
import { href } from '../location.js';
import { Empty, Panel } from './basics.js';
import { Chart } from './chart.js';

const KEPT = 900;
const CAUSES_SHOWN = 6;
const NORMAL_CLEARING = ['16', '31'];
const USER_CAUSES = ['17', '18', '19'];

/** Asks only for the samples that it lacks. `tick` changes with each answer of the node. */
function useHistory(tick: unknown): History {
  const [history, setHistory] = useState<History>({ samples: [], causeNames: {} });
  const asking = useRef(false);
  useEffect(() => {
    if (asking.current) return;
    asking.current = true;
    request<History>('GET', `history${query({ since: history.samples.at(-1)?.at })}`)
      .then((more) =>
        setHistory({
          samples: [...history.samples, ...more.samples].slice(-KEPT),
          causeNames: { ...history.causeNames, ...more.causeNames },
        }),
      )
      .catch(() => {}) // the banner tells of a node that is away
      .finally(() => {
        asking.current = false;
      });
  }, [tick]);
  return history;
}

/** For each sample, the ratio of two sums over the `width` samples up to it. */
function moving(samples: Sample[], width: number, above: 'calls' | 'answered', below: 'calls' | 'seconds') {
  return samples.map((_, index) => {
    const window = samples.slice(Math.max(0, index + 1 - width), index + 1);
    const sum = (key: typeof above | typeof below) => window.reduce((total, sample) => total + sample[key], 0);
    return sum(below) > 0 ? sum(above) / sum(below) : null;
  });
}

function Causes({ samples, causeNames }: History) {
  const totals = new Map<string, number>();
  for (const { causes } of samples) {
    for (const [cause, calls] of Object.entries(causes)) totals.set(cause, (totals.get(cause) ?? 0) + calls);
  }
  const ranked = [...totals].sort((a, b) => b[1] - a[1]);
  const all = ranked.reduce((sum, [, calls]) => sum + calls, 0);
  if (all === 0) return <Empty>No call has ended in this time.</Empty>;
  const rest = ranked.slice(CAUSES_SHOWN).reduce((sum, [, calls]) => sum + calls, 0);
  const tone = (cause: string) =>
    NORMAL_CLEARING.includes(cause) ? 'good' : USER_CAUSES.includes(cause) ? 'plain' : 'bad';
  return (
    <ul class="causes">
      {ranked.slice(0, CAUSES_SHOWN).map(([cause, calls]) => (
        <li key={cause}>
          <a href={href('calls', undefined, { cause })} title={causeNames[cause]}>
            <b class="mono">{cause}</b> {causeNames[cause]}
          </a>
          <span title={`${count(calls)} calls`}>{percent(calls / all)}</span>
          <i class={tone(cause)} style={{ width: `${(100 * calls) / all}%` }} />
        </li>
      ))}
      {rest > 0 && (
        <li class="quiet">
          other causes <span>{percent(rest / all)}</span>
        </li>
      )}
    </ul>
  );
}

export function Charts({ tick }: { tick: unknown }) {
  const history = useHistory(tick);
  const { samples } = history;
  const times = samples.map(({ at }) => Date.parse(at) / 1000);
  const axis = { times, span: Math.max(30, (times.at(-1) ?? 0) - (times[0] ?? 0)) };
  const answered = moving(samples, 15, 'answered', 'calls').map((share) => share && Math.min(100, 100 * share));
  return (
    <div class="charts">
      <Panel title="Call rate" aside="a second">
        <Chart
          {...axis}
          format={rate}
          lines={[
            { label: 'offered', colour: '--info', values: moving(samples, 5, 'calls', 'seconds') },
            { label: 'answered', colour: '--good', values: moving(samples, 5, 'answered', 'seconds') },
          ]}
        />
      </Panel>
      <Panel title="Answer ratio" aside="%">
        <Chart
          {...axis}
          top={100}
          format={(value) => percent(value / 100)}
          lines={[{ label: 'over 15 s', colour: '--good', values: answered }]}
        />
      </Panel>
      <Panel title="Set-up delay" aside="IAM to ACM, ms">
        <Chart
          {...axis}
          format={duration}
          lines={[
            { label: 'median', colour: '--info', values: samples.map((sample) => sample.setupMedian) },
            { label: '95%', colour: '--warn', values: samples.map((sample) => sample.setupP95) },
          ]}
        />
      </Panel>
      <Panel title="Release causes" aside="up to 15 min">
        <Causes {...history} />
      </Panel>
    </div>
  );
}
