/** What came of the operator's last action. */
import { useEffect, useState } from 'preact/hooks';
import type { Done } from '#schemas';
import { asApiError, request } from '../api.js';
import { sentence } from '../format.js';

interface Notice {
  readonly text: string;
  readonly failed: boolean;
}

let show: (notice: Notice) => void = () => {};

export function reportFailure(error: unknown): void {
  show({ text: asApiError(error).message, failed: true });
}

/** Sends an action and shows its outcome. Undefined where it failed. */
export async function act<T extends Done>(method: string, path: string, body?: object): Promise<T | undefined> {
  try {
    const result = await request<T>(method, path, body);
    show({ text: result.message, failed: false });
    return result;
  } catch (error) {
    reportFailure(error);
    return undefined;
  }
}

export function Notices() {
  const [notice, setNotice] = useState<Notice>();
  show = setNotice;
  useEffect(() => {
    if (!notice || notice.failed) return undefined;
    const timer = setTimeout(() => setNotice(undefined), 6000);
    return () => clearTimeout(timer);
  }, [notice]);
  return (
    <div class="notices" role="status">
      {notice && (
        <p class={notice.failed ? 'notice failed' : 'notice'}>
          <span>{sentence(notice.text)}</span>
          <button type="button" class="close" aria-label="Close" onClick={() => setNotice(undefined)}>
            ×
          </button>
        </p>
      )}
    </div>
  );
}
