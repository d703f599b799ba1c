import { useEffect, useState } from 'preact/hooks';
import type { Call, Circuit, CircuitCondition, ConditionTotals, Group, Page, QueryResult } from '#schemas';
import { query, usePolled } from '../api.js';
import { cicsIn, rangesOf } from '../cics.js';
import { count, exchangeName, plural } from '../format.js';
import { href } from '../location.js';
import { Badge, Empty, Field, Head, Missing, Occupancy, Pager, Panel } from '../parts/basics.js';
import { CallTable } from '../parts/call-table.js';
import { CONDITIONS, Grid, inWords } from '../parts/grid.js';
import { act } from '../parts/notices.js';

const PAGE = 1024;

function QueryTable({ result }: { result: QueryResult }) {
  return (
    <Panel title="Circuit query" aside={result.message}>
      {result.circuits.length > 0 && (
        <div class="scroll tall">
          <table>
            <Head words={['CIC', 'Here', 'At the far end', 'Difference']} />
            <tbody>
              {result.circuits.map(({ cic, local, remote, mended }) => (
                <tr key={cic}>
                  <td class="mono">{cic}</td>
                  <td>{local}</td>
                  <td>{remote}</td>
                  <td>{mended ? <Badge tone="warn">{mended}</Badge> : <span class="quiet">none</span>}</td>
                </tr>
              ))}
            </tbody>
          </table>
        </div>
      )}
    </Panel>
  );
}

function GroupCalls({ group }: { group: string }) {
  const [held, setHeld] = useState(false);
  const { data } = usePolled<Page<Call>>(`calls${query({ group, traced: 'true', limit: 8 })}`, held ? 0 : 2000);
  return (
    <Panel title="Its latest calls" aside={<a href={href('calls', undefined, { group })}>see all</a>}>
      {data && <CallTable calls={data.items} hold={setHeld} />}
    </Panel>
  );
}

interface KeyProps {
  totals: ConditionTotals;
  chosen: CircuitCondition | undefined;
  choose(condition: CircuitCondition | undefined): void;
}

/** The whole group's totals. Each is also a filter. */
function Key({ totals, chosen, choose }: KeyProps) {
  return (
    <ul class="legend key" aria-label="Show only">
      {(Object.keys(CONDITIONS) as CircuitCondition[]).map((each) => (
        <li key={each}>
          <button
            type="button"
            class="small"
            aria-pressed={each === chosen}
            onClick={() => choose(each === chosen ? undefined : each)}
          >
            <i class={`cell ${each}`} /> {CONDITIONS[each]} <strong>{count(totals[each])}</strong>
          </button>
        </li>
      ))}
    </ul>
  );
}

function GroupCircuits({ group }: { group: Group }) {
  const path = `groups/${encodeURIComponent(group.name)}`;
  const [offset, setOffset] = useState(0);
  const [condition, setCondition] = useState<CircuitCondition>();
  const { data, error, refresh } = usePolled<Page<Circuit> & { totals: ConditionTotals }>(
    `${path}/circuits${query({ condition, offset, limit: PAGE })}`,
  );
  const [cics, setCics] = useState('');
  const [kind, setKind] = useState('maintenance');
  const [queried, setQueried] = useState<QueryResult | 'waiting'>();
  const selected = cicsIn(cics);
  const only = selected.size === 1 ? data?.items.find(({ cic }) => selected.has(cic)) : undefined;
  const filter = (wanted: CircuitCondition | undefined) => {
    setCondition(wanted);
    setOffset(0);
  };

  const run = (action: string, more: object = {}) => act('POST', `${path}/${action}`, { cics, ...more }).then(refresh);
  const ask = async () => {
    setQueried('waiting');
    setQueried(await act<QueryResult>('POST', `${path}/query`, { cics }));
  };
  const clearsCalls = (what: string) =>
    (only !== undefined && only.callId === null) || confirm(`${what} clears any calls on CICs ${cics}. Go on?`);
  const actions: [string, () => unknown][] = [
    ['Block', () => (kind === 'maintenance' || clearsCalls('Hardware blocking')) && run('block', { kind })],
    ['Unblock', () => run('unblock', { kind })],
    ['Reset', () => clearsCalls('A reset') && run('reset')],
    ['Query', ask],
    ['Check continuity', () => run('continuity-check')],
    ['Mark faulty', () => run('faulty', { faulty: true })],
    ['Mark sound', () => run('faulty', { faulty: false })],
  ];
  const facts = (
    <>
      <span class="mono">{exchangeName(group)}</span> · {group.network} · {group.signalling}
      {group.satellite && ' · satellite'} {!group.reachable && <Badge tone="bad">unreachable</Badge>}
    </>
  );
  return (
    <div class="stack">
      <Panel title={group.name} aside={facts}>
        <div class="body stack">
          {data ? (
            <>
              <Key totals={data.totals} chosen={condition} choose={filter} />
              <Pager page={data} go={setOffset} />
              {data.total === 0 && <Empty>No circuit of this group is in that state.</Empty>}
              <Grid circuits={data.items} selected={selected} select={(list) => setCics(rangesOf(list))} />
            </>
          ) : (
            <Missing error={error} />
          )}
        </div>
        <div class="actions">
          <p class="selection">
            {only ? (
              <>
                <strong>CIC {only.cic}</strong>: {inWords(only)}
                {only.callId && (
                  <>
                    {' '}
                    · <a href={href('calls', only.callId)}>see its call</a>
                  </>
                )}
              </>
            ) : selected.size > 0 ? (
              <strong>{plural(selected.size, 'circuit')} selected</strong>
            ) : (
              <span class="quiet">Select circuits by click, or by arrow keys and Space. Shift selects a range.</span>
            )}
          </p>
          <div class="row">
            <Field label="CICs">
              <input
                class="mono"
                value={cics}
                placeholder="1-15,17"
                onInput={(event) => setCics(event.currentTarget.value)}
              />
            </Field>
            <button type="button" onClick={() => setCics(cics ? '' : group.cics)}>
              {cics ? 'Select none' : 'Select all'}
            </button>
            <Field label="Blocking">
              <select value={kind} onChange={(event) => setKind(event.currentTarget.value)}>
                <option>maintenance</option>
                <option>hardware</option>
              </select>
            </Field>
          </div>
          <div class="row">
            {actions.map(([words, action], index) => (
              <button
                key={words}
                type="button"
                class={index === 0 ? 'primary' : ''}
                disabled={!cics.trim()}
                onClick={action}
              >
                {words}
              </button>
            ))}
          </div>
        </div>
      </Panel>
      {queried === 'waiting' ? <Empty>Waiting for the CQR…</Empty> : queried && <QueryTable result={queried} />}
      <GroupCalls group={group.name} />
    </div>
  );
}

export function CircuitsView({ name }: { name: string | undefined }) {
  const [offset, setOffset] = useState(0);
  const { data, error } = usePolled<Page<Group>>(`groups${query({ offset, limit: 200 })}`);
  const shown = name ?? data?.items[0]?.name;
  useEffect(() => document.querySelector('.groups [aria-current]')?.scrollIntoView({ block: 'nearest' }), [!data]);
  if (!data) return <Missing error={error} />;
  if (shown === undefined) return <Empty>The configuration has no circuit groups.</Empty>;
  return (
    <div class="circuits">
      <h1 class="unseen">Circuits</h1>
      <Panel title="Groups" aside="busy/all">
        <nav class="groups" aria-label="Groups">
          {data.items.map((group) => (
            <a
              key={group.name}
              class="group"
              href={href('circuits', group.name)}
              aria-current={group.name === shown || undefined}
            >
              <span class="name">{group.name}</span>
              <span class="mono quiet">
                {group.reachable ? (
                  `${count(group.busy)}/${count(group.circuits)}`
                ) : (
                  <Badge tone="bad">unreachable</Badge>
                )}
              </span>
              <Occupancy group={group} />
            </a>
          ))}
        </nav>
        <Pager page={data} go={setOffset} />
      </Panel>
      <NamedGroup key={shown} name={shown} />
    </div>
  );
}

function NamedGroup({ name }: { name: string }) {
  const { data, error } = usePolled<Group>(`groups/${encodeURIComponent(name)}`, 2000);
  return data ? <GroupCircuits group={data} /> : <Missing error={error} />;
}
