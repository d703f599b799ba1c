/** The view and its filters are kept after the # of the address, so that any of them can be bookmarked. */
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { query } from './api.js';

export interface Place {
  readonly view: string;
  /** The group or call that is shown. */
  readonly item: string | undefined;
  readonly filters: Readonly<Record<string, string | undefined>>;
}

export function href(view: string, item?: string, filters: Parameters<typeof query>[0] = {}): string {
  return `#/${view}${item === undefined ? '' : `/${encodeURIComponent(item)}`}${query(filters)}`;
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function here(): Place {
  const [, view = 'overview', item, search] = /^#\/([^/?]+)(?:\/([^?]+))?(?:\?(.*))?/.exec(location.hash) ?? [];
  return { view, item: item && decoded(item), filters: Object.fromEntries(new URLSearchParams(search)) };
}

/** For a form whose default values are the filters: it follows them when a link or the Back button changes them. */
export function useFilterForm(filters: Place['filters']) {
  const form = useRef<HTMLFormElement>(null);
  useLayoutEffect(() => form.current?.reset(), [filters]);
  return form;
}

export function usePlace(): Place {
  const [place, setPlace] = useState(here);
  useEffect(() => {
    const moved = () => setPlace(here());
    addEventListener('hashchange', moved);
    return () => removeEventListener('hashchange', moved);
  }, []);
  return place;
}
