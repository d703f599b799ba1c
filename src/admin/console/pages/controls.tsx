import { useState } from 'preact/hooks';
import type { Control, Group, Page, Status } from '#schemas';
import { usePolled } from '../api.js';
import { clock, count, duration, filled } from '../format.js';
import { Choice, Empty, Failure, Field, Head, Missing, Panel } from '../parts/basics.js';
import { act } from '../parts/notices.js';

const KINDS = {
  'code-block': ['Code blocking', 'Releases calls to numbers that start with the prefix.'],
  'call-gap': ['Call gapping', 'Lets one call to the prefix through in each interval, and releases the rest.'],
  'cancel-to': ['Cancel to', 'Releases calls that would be offered to the group.'],
  'cancel-from': ['Cancel from', 'Releases calls that would overflow from the group.'],
  skip: ['Skip', 'Sends calls past the group, to their next choice.'],
  'temporary-route': ['Temporary alternative route', 'Gives calls to the prefix the group as a further choice.'],
} as const;
type Kind = keyof typeof KINDS;

const isKind = (text: string): text is Kind => text in KINDS;

function NewControl({ groups, added }: { groups: Group[]; added(): void }) {
  const [kind, setKind] = useState<Kind>('code-block');
  const onGroup = kind === 'cancel-to' || kind === 'cancel-from' || kind === 'skip';
  const submit = (event: SubmitEvent & { currentTarget: HTMLFormElement }) => {
    event.preventDefault();
    const { percent, interval, ...rest } = filled(event.currentTarget);
    const spec = { ...rest, kind, percent: Number(percent), interval: interval && Number(interval) };
    void act('POST', 'controls', spec).then(added);
  };
  return (
    <Panel title="Set a control" aside="E.172 5 k">
      <form class="body pairs" onSubmit={submit}>
        <div class="across">
          <Field label="Kind">
            <select value={kind} onChange={({ currentTarget: { value } }) => isKind(value) && setKind(value)}>
              {Object.entries(KINDS).map(([name, [words]]) => (
                <option key={name} value={name}>
                  {words}
                </option>
              ))}
            </select>
          </Field>
        </div>
        <p class="across quiet">{KINDS[kind][1]}</p>
        {(onGroup || kind === 'temporary-route') && (
          <Field label="Group">
            <Choice
              name="group"
              options={groups.filter(({ direction }) => direction !== 'in').map(({ name }) => name)}
            />
          </Field>
        )}
        <Field label="Called prefix">
          <input name="prefix" class="mono" placeholder={onGroup ? 'any' : '+4420'} required={!onGroup} />
        </Field>
        {onGroup && (
          <Field label="Traffic">
            <Choice name="traffic" options={['all', 'direct', 'overflow']} />
          </Field>
        )}
        {kind === 'call-gap' && (
          <Field label="Interval, ms">
            <input name="interval" type="number" min="1" defaultValue={1000} required />
          </Field>
        )}
        {kind === 'temporary-route' && (
          <Field label="Tried">
            <Choice name="position" options={['last', 'first']} />
          </Field>
        )}
        <Field label="Share of calls, %">
          <input name="percent" type="number" min="1" max="100" defaultValue={100} required />
        </Field>
        <Field label="Ends after">
          <input name="expiresIn" placeholder="never; or 15min" />
        </Field>
        <div class="across">
          <Field label="Note">
            <input name="note" maxLength={200} placeholder="why, for the next person" />
          </Field>
        </div>
        <button type="submit" class="primary across">
          Set the control
        </button>
      </form>
    </Panel>
  );
}

function Congest({ congest }: Pick<Status, 'congest'>) {
  const set = (level: number, percent: number) => void act('PUT', 'congestion', { level, percent });
  const submit = (event: SubmitEvent & { currentTarget: HTMLFormElement }) => {
    event.preventDefault();
    const { level, percent } = filled(event.currentTarget);
    set(Number(level), Number(percent));
  };
  return (
    <Panel title="Act as a congested exchange" aside="Q.764 2.11">
      <form class="body pairs" onSubmit={submit}>
        <p class="across quiet">
          {congest
            ? `Every REL carries level ${congest.level}, and ${congest.percent}% of ordinary calls are refused.`
            : 'The congestion level follows the load.'}
        </p>
        <Field label="Level">
          <Choice name="level" options={['1', '2']} />
        </Field>
        <Field label="Calls refused, %">
          <input name="percent" type="number" min="0" max="100" defaultValue={0} required />
        </Field>
        <button type="submit">Congest</button>
        <button type="button" disabled={!congest} onClick={() => set(0, 0)}>
          End it
        </button>
      </form>
    </Panel>
  );
}

export function ControlsView({ status }: { status: Status }) {
  const { data, error, refresh } = usePolled<Page<Control>>('controls');
  const groups = usePolled<Page<Group>>('groups', 10_000).data?.items;
  if (!groups) return <Missing error={error} />;
  return (
    <div class="with-form">
      <h1 class="unseen">Network management controls</h1>
      <div class="stack">
        <NewControl groups={groups} added={refresh} />
        <Congest congest={status.congest} />
      </div>
      <Panel title="Controls in force">
        <Failure error={error} />
        {data?.total === 0 && <Empty>None. Calls follow the routing plan alone.</Empty>}
        {data && data.total > 0 && (
          <table class="folding">
            <Head words={['Control', 'Set', 'Ends']} numbers={['Acted on']} action />
            <tbody>
              {data.items.map(({ id, description, note, createdAt, expiresAt, offered, affected }) => (
                <tr key={id}>
                  <td class="whole">
                    <span class="mono quiet">{id}</span> <strong>{description}</strong>
                    {note && <p class="quiet">{note}</p>}
                  </td>
                  <td data-label="set">{clock(createdAt)}</td>
                  <td data-label="ends">
                    {expiresAt ? `in ${duration(Math.max(0, Date.parse(expiresAt) - Date.now()))}` : 'never'}
                  </td>
                  <td class="number" data-label="acted on">
                    {count(affected)} of {count(offered)}
                  </td>
                  <td class="number whole">
                    <button type="button" class="small" onClick={() => act('DELETE', `controls/${id}`).then(refresh)}>
                      Remove
                    </button>
                  </td>
                </tr>
              ))}
            </tbody>
          </table>
        )}
      </Panel>
    </div>
  );
}
