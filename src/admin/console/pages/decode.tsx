import { useEffect, useState } from 'preact/hooks';
import type { DecodedMessage, Decoding } from '#schemas';
import { type ApiError, asApiError, request } from '../api.js';
import { filled, sentence } from '../format.js';
import { Choice, Empty, Failure, Field, Panel } from '../parts/basics.js';
import { Parameters, spaced } from '../parts/explanation.js';

const ANY = ['', 'whichever fits'] as const;
const FRAMINGS = ['isup', 'sip', 'mtp3', 'mtp2', 'm3ua', 'm2ua', 'm2pa', 'sctp', 'ip', 'ethernet', 'cooked'];
const VARIANTS = ['itu', 'ansi', 'china', 'japan'];
/** After the last key, in milliseconds. */
const PAUSE = 200;

function Message({ message }: { message: DecodedMessage }) {
  const { name, title, cic, heading, irregularities, parameters, hex } = message;
  return (
    <Panel
      title={`${name} (${title})${cic === null ? '' : `, CIC ${cic}`}`}
      aside={heading.join(' · ') || 'ISUP from its CIC on, ITU'}
    >
      {irregularities.map((text) => (
        <p key={text} class="failure">
          {sentence(text)}
        </p>
      ))}
      <Parameters parameters={parameters} />
      <p class="octets mono">{spaced(hex)}</p>
    </Panel>
  );
}

export function DecodeView() {
  const [asked, setAsked] = useState<Record<string, string>>({});
  const [{ result, error }, setOutcome] = useState<{ result?: Decoding; error?: ApiError }>({});
  useEffect(() => {
    if (!asked.hex) return setOutcome({});
    let current = true;
    const decode = () =>
      request<Decoding>('POST', 'decode', asked).then(
        (result) => current && setOutcome({ result }),
        (error) => current && setOutcome({ error: asApiError(error) }),
      );
    const timer = setTimeout(decode, PAUSE);
    return () => {
      current = false;
      clearTimeout(timer);
    };
  }, [asked]);

  return (
    <div class="stack">
      <h1 class="unseen">Decode</h1>
      <Panel title="Hex" aside="from Wireshark, tcpdump, xxd, libss7 or source code">
        <form class="body pairs" onInput={(event) => setAsked(filled(event.currentTarget))}>
          <div class="across">
            <Field label="One message or several">
              <textarea
                name="hex"
                class="mono"
                rows={6}
                wrap="off"
                spellcheck={false}
                placeholder="85 d0 07 19 50 05 00 0c 02 00 02 80 90"
              />
            </Field>
          </div>
          <Field label="Framing">
            <Choice name="framing" options={[ANY, ...FRAMINGS]} />
          </Field>
          <Field label="Variant">
            <Choice name="variant" options={[ANY, ...VARIANTS]} />
          </Field>
        </form>
      </Panel>
      <div class="stack" aria-live="polite">
        <Failure error={error} />
        {result?.notes.map((note) => (
          <p key={note} class="quiet">
            {sentence(note)}.
          </p>
        ))}
        {result?.messages.map((message, index) => (
          <Message key={`${index} ${message.hex}`} message={message} />
        ))}
        {!result && !error && (
          <Panel title="Result">
            <Empty>Paste hex to see its ISUP, field by field. It may begin at any layer.</Empty>
          </Panel>
        )}
      </div>
    </div>
  );
}
