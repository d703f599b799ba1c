import { useEffect, useState } from 'preact/hooks';
import type { Group, Page, RouteResult } from '#schemas';
import { type ApiError, asApiError, request, usePolled } from '../api.js';
import { filled } from '../format.js';
import { href, type Place, useFilterForm } from '../location.js';
import { Badge, Choice, Empty, Failure, Field, Missing, Panel } from '../parts/basics.js';
import { Parameters, Steps, spaced } from '../parts/explanation.js';

const BEARERS = ['speech', '3.1khz', '64k', '64k-preferred', '2x64k', '384k', '1536k', '1920k'];

function callOf({ satellites, delay, at, busy, ...rest }: Place['filters']): object {
  const time = at ? new Date(at) : undefined;
  return {
    ...rest,
    satellites: satellites && Number(satellites),
    delay: delay && Number(delay),
    at: time?.toJSON() ?? at,
    busy: busy?.split(','),
  };
}

function Result({ result: { groups, cause, causeName, steps, iam } }: { result: RouteResult }) {
  return (
    <>
      <Panel title="Result" aside="against the circuits and controls as they are now">
        <p class="verdict">
          {groups.length === 0 && (
            <>
              Released with cause <Badge tone="bad">{`${cause} ${causeName}`}</Badge>
            </>
          )}
          {groups.map((group, index) => (
            <span key={group}>
              {index === 0 ? 'Leaves by ' : index === 1 ? ', or else by ' : ', then '}
              <a href={href('circuits', group)}>{group}</a>
            </span>
          ))}
        </p>
        <Steps steps={steps} />
      </Panel>
      {iam && (
        <Panel title="The IAM as it would leave">
          <Parameters parameters={iam.parameters} />
          <p class="octets mono">{spaced(iam.hex)}</p>
        </Panel>
      )}
    </>
  );
}

export function RouteView({ filters }: Pick<Place, 'filters'>) {
  const { data: all, error: unread } = usePolled<Page<Group>>('groups', 10_000);
  const groups = all?.items;
  const [outcome, setOutcome] = useState<{ result?: RouteResult; error?: ApiError }>({});
  const form = useFilterForm(filters);
  const [round, setRound] = useState(0);
  useEffect(() => {
    if (!filters.called) return setOutcome({});
    let current = true;
    request<RouteResult>('POST', 'route', callOf(filters)).then(
      (result) => current && setOutcome({ result }),
      (error) => current && setOutcome({ error: asApiError(error) }),
    );
    return () => {
      current = false;
    };
  }, [filters, round]);
  if (!groups) return <Missing error={unread} />;

  const submit = (event: SubmitEvent & { currentTarget: HTMLFormElement }) => {
    event.preventDefault();
    const place = href('route', undefined, filled(event.currentTarget));
    if (place === location.hash) setRound(round + 1);
    else location.hash = place;
  };
  const names = (not: string) => groups.filter(({ direction }) => direction !== not).map(({ name }) => name);
  const busy = filters.busy?.split(',') ?? [];
  return (
    <div class="with-form">
      <h1 class="unseen">Route</h1>
      <Panel title="An imaginary call" aside="nothing is sent">
        <form class="body pairs" ref={form} onSubmit={submit}>
          <Field label="Called number">
            <input name="called" class="mono" placeholder="+442079460000" required defaultValue={filters.called} />
          </Field>
          <Field label="Arrives on">
            <Choice name="from" options={names('out')} initial={filters.from} />
          </Field>
          <Field label="Bearer (TMR)">
            <Choice name="tmr" options={BEARERS} initial={filters.tmr} />
          </Field>
          <Field label="ISUP preference">
            <Choice name="ipi" options={['preferred', 'required', 'not-required']} initial={filters.ipi} />
          </Field>
          <Field label="Satellites so far">
            <Choice name="satellites" options={['0', '1', '2']} initial={filters.satellites} />
          </Field>
          <Field label="Delay so far, ms">
            <input
              name="delay"
              type="number"
              min="0"
              max="65535"
              placeholder="no counter"
              defaultValue={filters.delay}
            />
          </Field>
          <Field label="Carrier code (TNS)">
            <input name="tns" class="mono" placeholder="none" defaultValue={filters.tns} />
          </Field>
          <Field label="TMR prime">
            <Choice name="tmrPrime" options={BEARERS.slice(0, 2)} initial={filters.tmrPrime} />
          </Field>
          <div class="across">
            <Field label="At (your time; empty for now)">
              <input name="at" type="datetime-local" defaultValue={filters.at} />
            </Field>
          </div>
          <fieldset class="across">
            <legend>Suppose these are full</legend>
            {names('in').map((name) => (
              <label key={name}>
                <input type="checkbox" name="busy" value={name} defaultChecked={busy.includes(name)} /> {name}
              </label>
            ))}
          </fieldset>
          <button type="submit" class="primary across">
            Route the call
          </button>
        </form>
      </Panel>
      <div class="stack" aria-live="polite">
        <Failure error={outcome.error} />
        {outcome.result && <Result result={outcome.result} />}
        {!outcome.result && !outcome.error && (
          <Panel title="Result">
            <Empty>Give a number to see which groups the call would take, and the rule behind each step.</Empty>
          </Panel>
        )}
      </div>
    </div>
  );
}
