import { useState } from 'preact/hooks';
import type { Alarm, Destination, Group, Link, Page, Reloaded, Status } from '#schemas';
import { usePolled } from '../api.js';
import { clock, count, NONE, percent, plural, rate, sentence } from '../format.js';
import { href } from '../location.js';
import { Badge, Empty, Head, Panel } from '../parts/basics.js';
import { Charts } from '../parts/charts.js';
import { Gateways } from '../parts/gateways.js';
import { LINK_TONES, Network } from '../parts/network.js';
import { act } from '../parts/notices.js';

function Figures({ status: { calls, circuits, links, lastMinute } }: { status: Status }) {
  const figures = [
    ['Calls a second', rate(lastMinute.callsPerSecond), 'last minute'],
    ['Answer ratio', percent(lastMinute.answerRatio), 'last minute'],
    ['Calls up', count(calls.active), `${count(calls.total)} since the start`],
    ['Crankbacks', count(calls.crankbacks), <a href={href('calls', undefined, { show: 'rerouted' })}>see why</a>],
    ['Circuits busy', count(circuits.busy), `of ${count(circuits.total)}; ${count(circuits.unavailable)} unavailable`],
    ['Links active', count(links.active), `of ${count(links.total)}`],
  ];
  return (
    <dl class="figures">
      {figures.map(([name, value, note], index) => (
        <div key={index}>
          <dt>{name}</dt>
          <dd class="value">{value}</dd>
          <dd class="quiet">{note}</dd>
        </div>
      ))}
    </dl>
  );
}

function Alarms() {
  const { data, refresh } = usePolled<Page<Alarm>>('alarms?limit=50');
  const dismiss = data?.items.some(({ state }) => state !== 'active') && (
    <button type="button" class="small" onClick={() => act('DELETE', 'alarms').then(refresh)}>
      Dismiss past ones
    </button>
  );
  return (
    <Panel title="Alarms" aside={dismiss} class="alarms">
      {data?.total === 0 && <Empty>No alarms.</Empty>}
      <ul>
        {data?.items.map(({ kind, subject, text, state, count: times, lastAt }) => (
          <li key={`${kind} ${subject}`} class={state}>
            <Badge tone={state === 'active' ? 'bad' : state === 'event' ? 'warn' : 'plain'}>{kind}</Badge>
            <span class="quiet">
              {state === 'cleared' && 'cleared '}
              {clock(lastAt)}
              {times > 1 && ` · ${plural(times, 'time')}`}
            </span>
            <p>{sentence(text)}</p>
          </li>
        ))}
      </ul>
    </Panel>
  );
}

function Links({ links, reloadable, changed }: { links: Link[]; reloadable: boolean; changed(): void }) {
  const [warnings, setWarnings] = useState<string[]>([]);
  const reload = async () => setWarnings((await act<Reloaded>('POST', 'reload'))?.warnings ?? []);
  const turn = ({ name, state }: Link) => {
    if (state === 'active' && !confirm(`Take the link ${name} down?`)) return;
    void act('POST', `links/${encodeURIComponent(name)}/${state === 'disabled' ? 'up' : 'down'}`).then(changed);
  };
  const button = reloadable && (
    <button type="button" class="small" onClick={reload}>
      Reload the configuration
    </button>
  );
  return (
    <Panel title="Links" aside={button}>
      {warnings.length > 0 && <pre class="warnings">{warnings.join('\n')}</pre>}
      {links.length === 0 ? (
        <Empty>The configuration has no links.</Empty>
      ) : (
        <table class="folding links">
          <Head words={['Link', 'State', 'Role', 'Local', 'Remote']} numbers={['Sent', 'Received', 'Dropped']} action />
          <tbody>
            {links.map((link) => (
              <tr key={link.name}>
                <th scope="row">{link.name}</th>
                <td>
                  <Badge tone={LINK_TONES[link.state]}>{link.state}</Badge>
                  {link.state !== 'active' && link.reason && <span class="quiet"> {link.reason}</span>}
                </td>
                <td class="whole">
                  {link.role ?? `m2pa, SLC ${link.slc},`} on {link.transport}{' '}
                  {link.engine && link.engine !== link.transport && `(${link.engine})`}
                </td>
                <td class="mono whole" data-label="local">
                  {link.local ?? NONE}
                </td>
                <td class="mono whole" data-label="remote">
                  {link.remote ?? NONE}
                </td>
                {(['sent', 'received', 'dropped'] as const).map((name) => (
                  <td key={name} class="number" data-label={name}>
                    {count(link[name])}
                  </td>
                ))}
                <td class="number whole">
                  <button type="button" class="small" onClick={() => turn(link)}>
                    {link.state === 'disabled' ? 'Bring up' : 'Take down'}
                  </button>
                </td>
              </tr>
            ))}
          </tbody>
        </table>
      )}
    </Panel>
  );
}

export function OverviewView({ status }: { status: Status }) {
  const groups = usePolled<Page<Group>>('groups').data?.items;
  const destinations = usePolled<Page<Destination>>('destinations').data?.items;
  const { data, refresh } = usePolled<Page<Link>>('links');
  const links = data?.items;
  const key = (
    <ul class="legend">
      <li>
        <i class="busy" /> busy
      </li>
      <li>
        <i class="unavailable" /> unavailable
      </li>
      <li>
        <i class="satellite" /> satellite
      </li>
    </ul>
  );
  return (
    <>
      <h1 class="unseen">Overview</h1>
      <Figures status={status} />
      <div class="picture">
        <Panel title="Network" aside={key}>
          {groups && links && destinations && <Network {...{ status, groups, links, destinations }} />}
        </Panel>
        <Alarms />
      </div>
      <Charts tick={status} />
      {links && <Links links={links} reloadable={status.reloadable} changed={refresh} />}
      {status.gateways.total > 0 && <Gateways />}
    </>
  );
}
