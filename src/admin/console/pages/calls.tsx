import { useState } from 'preact/hooks';
import type { Call, Group, Page, Tracing } from '#schemas';
import { query, usePolled } from '../api.js';
import { count, filled } from '../format.js';
import { href, type Place, useFilterForm } from '../location.js';
import { Choice, Failure, Field, Pager, Panel } from '../parts/basics.js';
import { CallTable } from '../parts/call-table.js';
import { act } from '../parts/notices.js';

const PAGE = 25;

const SHOWN: Record<string, { words: string; filter: Record<string, string> }> = {
  traced: { words: 'traced calls', filter: { traced: 'true' } },
  rerouted: { words: 'rerouted calls', filter: { traced: 'true', rerouted: 'true' } },
  overflowed: { words: 'calls that overflowed', filter: { traced: 'true', overflowed: 'true' } },
  live: { words: 'all calls that are up', filter: { state: 'live' } },
  ended: { words: 'all that lately ended', filter: { state: 'ended' } },
};

function TracingForm() {
  const { data, refresh } = usePolled<Tracing>('tracing', 2000);
  if (!data) return null;
  const submit = (event: SubmitEvent & { currentTarget: HTMLFormElement }) => {
    event.preventDefault();
    const { numbers, rate } = filled(event.currentTarget);
    const prefixes = numbers?.split(',').filter((number) => number.trim()) ?? [];
    void act('PUT', 'tracing', { numbers: prefixes, rate: Number(rate) }).then(refresh);
  };
  const numbers = data.numbers.map((number) => `+${number}`).join(', ');
  return (
    <Panel
      title="Tracing"
      aside={`${count(data.kept)} of at most ${count(data.keep)} kept; ${count(data.skipped)} left out by sampling`}
    >
      <form key={`${numbers} ${data.rate}`} class="body row" onSubmit={submit}>
        <Field label="Only these numbers">
          <input name="numbers" class="mono" placeholder="any; or +4420, +331" defaultValue={numbers} />
        </Field>
        <Field label="Calls a second, at most">
          <input name="rate" type="number" min="0" required defaultValue={data.rate} />
        </Field>
        <button type="submit">Set</button>
      </form>
    </Panel>
  );
}

export function CallsView({ filters }: Pick<Place, 'filters'>) {
  const { show = 'traced', number, group, cause, offset } = filters;
  const form = useFilterForm(filters);
  const [paused, setPaused] = useState(false);
  const [held, setHeld] = useState(false);
  const wanted = query({ ...SHOWN[show]?.filter, number, group, cause, offset, limit: PAGE });
  const { data, error } = usePolled<Page<Call>>(`calls${wanted}`, paused || held ? 0 : 1000);
  const groups = usePolled<Page<Group>>('groups', 0).data?.items.map(({ name }) => name);

  const apply = (event: Event & { currentTarget: HTMLFormElement }) => {
    event.preventDefault();
    location.hash = href('calls', undefined, filled(event.currentTarget));
  };
  const pause = (
    <>
      {held && !paused && <span>held still </span>}
      <button type="button" class="small" aria-pressed={paused} onClick={() => setPaused(!paused)}>
        {paused ? 'Resume' : 'Pause'}
      </button>
    </>
  );
  return (
    <>
      <h1 class="unseen">Calls</h1>
      <Panel title="Calls" aside={pause}>
        <form class="body row filters" ref={form} onSubmit={apply} onChange={apply}>
          <Field label="Show">
            <Choice
              name="show"
              initial={show}
              options={Object.entries(SHOWN).map(([name, { words }]) => [name, words])}
            />
          </Field>
          <Field label="Number starts with">
            <input name="number" class="mono" type="search" placeholder="+44" defaultValue={number} />
          </Field>
          <Field label="Group">
            <Choice name="group" initial={group} options={[['', 'any'], ...(groups ?? [])]} />
          </Field>
          <Field label="Cause">
            <input name="cause" type="number" min="0" max="127" placeholder="any" defaultValue={cause} />
          </Field>
          <button type="submit">Find</button>
        </form>
        <Failure error={error} />
        {data && <CallTable calls={data.items} hold={setHeld} />}
        {data && (
          <Pager page={data} go={(to) => location.assign(href('calls', undefined, { ...filters, offset: to }))} />
        )}
      </Panel>
      <TracingForm />
    </>
  );
}
