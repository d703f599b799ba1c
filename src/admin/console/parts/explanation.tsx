/** Why a call was routed as it was, and what the node changed in a message. */
import type { Parameter, RoutingStep } from '#schemas';
import { sentence } from '../format.js';
import { Badge, type Tone } from './basics.js';

const OUTCOME_TONES: Record<RoutingStep['outcome'], Tone> = {
  found: 'info',
  kept: 'good',
  moved: 'warn',
  changed: 'warn',
  removed: 'bad',
  released: 'bad',
  waiting: 'plain',
};

export function Steps({ steps }: { steps: readonly RoutingStep[] }) {
  return (
    <ol class="steps">
      {steps.map(({ step, group, outcome, reason, clause }, index) => (
        <li key={index}>
          <span class="step">{step}</span>
          <Badge tone={OUTCOME_TONES[outcome]}>{outcome}</Badge>
          <span class="reason">
            {group && <strong>{group}: </strong>}
            {group ? reason : sentence(reason)}
          </span>
          <span class="clause">{clause}</span>
        </li>
      ))}
    </ol>
  );
}

function Value({ text, was }: Parameter['fields'][number]) {
  if (was === null) return <>{text}</>;
  return (
    <>
      <del>{was}</del> → <ins>{text}</ins>
    </>
  );
}

/** The parameters that the node changed start open, and the rest show their gist. */
export function Parameters({ parameters }: { parameters: readonly Parameter[] }) {
  return (
    <div class="parameters">
      {parameters.map(({ title, hex, change, fields, error }, index) => {
        const gist = fields.length === 1 ? fields[0] : fields.find(({ label }) => /^(digits|cause)$/.test(label));
        return (
          <details
            key={index}
            class={change ?? ''}
            open={fields.length > 1 && (change === 'changed' || parameters.length < 3)}
          >
            <summary>
              <span class="title">{title}</span>
              {change && <Badge tone={change === 'removed' ? 'bad' : 'warn'}>{change}</Badge>}
              {error && <Badge tone="bad">malformed</Badge>}
              <span class="gist mono">{gist ? <Value {...gist} /> : spaced(hex)}</span>
            </summary>
            <dl>
              {fields.map((field) => (
                <div key={field.label} class={field.was === null ? '' : 'changed'}>
                  <dt>{field.label}</dt>
                  <dd>
                    <Value {...field} />
                  </dd>
                </div>
              ))}
              <div>
                <dt>{error ?? 'octets'}</dt>
                <dd class="mono">{spaced(hex)}</dd>
              </div>
            </dl>
          </details>
        );
      })}
    </div>
  );
}

export const spaced = (hex: string) => hex.replace(/..(?=.)/g, '$& ');
