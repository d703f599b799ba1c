import { useEffect, useRef, useState } from 'preact/hooks';
import { asApiError, request, token } from '../api.js';
import { filled, sentence } from '../format.js';
import { Field, Panel } from '../parts/basics.js';

export function TokenView({ given }: { given(): void }) {
  const [problem, setProblem] = useState('');
  const input = useRef<HTMLInputElement>(null);
  useEffect(() => input.current?.focus(), []);
  const submit = async (event: SubmitEvent & { currentTarget: HTMLFormElement }) => {
    event.preventDefault();
    token.set(filled(event.currentTarget).token ?? '');
    try {
      await request('GET', 'status');
      given();
    } catch (error) {
      token.forget();
      setProblem(asApiError(error).message);
    }
  };
  return (
    <Panel title="This node needs its token" class="token">
      <form class="body stack" onSubmit={submit}>
        <Field label="Token">
          <input ref={input} name="token" type="password" pattern="[ -~]+" autocomplete="current-password" required />
        </Field>
        <p class="quiet">
          It is <code>api.token</code> in the node's configuration, or <code>TANDEM_API_TOKEN</code> in its environment.
          This tab keeps it until it is closed.
        </p>
        {problem && (
          <p class="failure" role="alert">
            {sentence(problem)}
          </p>
        )}
        <button type="submit" class="primary">
          Open the console
        </button>
      </form>
    </Panel>
  );
}
