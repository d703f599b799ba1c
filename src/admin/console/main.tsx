import { render } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { Status } from '#schemas';
import { token, usePolled } from './api.js';
import { sentence } from './format.js';
import { href, type Place, usePlace } from './location.js';
import { CallView } from './pages/call.js';
import { CallsView } from './pages/calls.js';
import { CircuitsView } from './pages/circuits.js';
import { ControlsView } from './pages/controls.js';
import { DecodeView } from './pages/decode.js';
import { OverviewView } from './pages/overview.js';
import { RouteView } from './pages/route.js';
import { TokenView } from './pages/token.js';
import { Badge, Empty } from './parts/basics.js';
import { Notices } from './parts/notices.js';
import { ThemeButton } from './parts/theme.js';

const VIEWS = ['overview', 'circuits', 'calls', 'route', 'controls', 'decode'];

function View({ place: { view, item, filters }, status }: { place: Place; status: Status }) {
  switch (view) {
    case 'overview':
      return <OverviewView status={status} />;
    case 'circuits':
      return <CircuitsView name={item} />;
    case 'calls':
      return item ? <CallView key={item} id={item} /> : <CallsView filters={filters} />;
    case 'route':
      return <RouteView filters={filters} />;
    case 'controls':
      return <ControlsView status={status} />;
    case 'decode':
      return <DecodeView />;
    default:
      return <Empty>There is no such view.</Empty>;
  }
}

function NodeState({ status, away }: { status: Status; away: boolean }) {
  if (away) return <Badge tone="bad">no answer</Badge>;
  if (status.role === 'standby') return <Badge tone="warn">standby</Badge>;
  return status.ready ? <Badge tone="good">active</Badge> : <Badge tone="bad">not ready</Badge>;
}

function Console() {
  const place = usePlace();
  const { data: status, error, refresh } = usePolled<Status>('status');
  const main = useRef<HTMLElement>(null);
  useEffect(() => {
    document.title = [sentence(place.view), status?.name, 'Tandem'].filter(Boolean).join(' · ');
  }, [place.view, status?.name]);
  useEffect(() => {
    // The link that was followed may have gone with its view.
    if (status && document.activeElement === document.body) main.current?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, [place.view, place.item]);

  const locked = error?.status === 401;
  const trouble = locked ? undefined : (error?.message ?? status?.notReady.join('; '));
  const lock = () => {
    token.forget();
    refresh();
  };
  return (
    <>
      <header class="top">
        <a class="brand" href={href('overview')}>
          <img src="console/icon.svg" alt="" width="26" height="26" />
          Tandem
        </a>
        {status && (
          <>
            <p class="identity">
              <strong>{status.name}</strong> <span class="mono quiet">{status.pointCode}</span>{' '}
              <NodeState status={status} away={error !== undefined} />
            </p>
            <nav aria-label="Views">
              {VIEWS.map((view) => (
                <a key={view} href={href(view)} aria-current={view === place.view ? 'page' : undefined}>
                  {sentence(view)}
                  {view === 'controls' && status.controls > 0 && <span class="pip">{status.controls}</span>}
                </a>
              ))}
            </nav>
          </>
        )}
        <div class="tools">
          {status && token.get() && (
            <button type="button" class="small" onClick={lock}>
              Lock
            </button>
          )}
          <ThemeButton />
        </div>
      </header>
      {trouble && (
        <p class="banner" role="alert">
          {sentence(trouble)}.{error && status && ' What is shown is its last answer.'}
        </p>
      )}
      <main ref={main} tabIndex={-1}>
        {locked ? <TokenView given={refresh} /> : status && <View place={place} status={status} />}
      </main>
      <Notices />
    </>
  );
}

render(<Console />, document.body);
