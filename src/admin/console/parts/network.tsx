/** The node among its neighbours: a card for each exchange, and a line for each circuit group. */

import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Destination, Group, Link, Status } from '#schemas';
import { count, exchangeName, plural } from '../format.js';
import { href } from '../location.js';
import { Badge, Occupancy, type Tone } from './basics.js';

const MAX_NEIGHBOURS = 12;
const MAX_GROUPS = 6;
const MAX_LINKS = 4;

export const LINK_TONES: Record<Link['state'], Tone> = {
  active: 'good',
  inactive: 'warn',
  connected: 'warn',
  down: 'bad',
  disabled: 'plain',
};

interface Props {
  status: Status;
  groups: Group[];
  links: Link[];
  destinations: Destination[];
}

interface Neighbour {
  readonly pointCode: string;
  readonly groups: Group[];
}

/** Where there are too many to draw, those that can't be reached come first. */
function neighboursOf(groups: Group[]): Neighbour[] {
  const byPointCode = new Map<string, Group[]>();
  for (const group of groups)
    byPointCode.set(exchangeName(group), [...(byPointCode.get(exchangeName(group)) ?? []), group]);
  const all = [...byPointCode].map(([pointCode, own]) => ({ pointCode, groups: own }));
  const reachable = (neighbour: Neighbour) => Number(neighbour.groups[0]?.reachable);
  return all.length > MAX_NEIGHBOURS ? all.sort((a, b) => reachable(a) - reachable(b)) : all;
}

/** From the node to a group's row: a curve beside it, or a branch below it on a narrow screen. */
function wire(frame: DOMRect, hub: DOMRect, row: DOMRect, share: number): string {
  const y = row.top + row.height / 2 - frame.top;
  if (row.left < hub.right && row.right > hub.left) {
    const x = hub.left - frame.left + 4 + 30 * (1 - share);
    return `M${x} ${hub.bottom - frame.top}V${y - 8}q0 8 8 8H${row.left - frame.left}`;
  }
  const right = row.left >= hub.right;
  const from = (right ? hub.right : hub.left) - frame.left;
  const to = (right ? row.left : row.right) - frame.left;
  const start = hub.top - frame.top + hub.height * (0.2 + (0.6 * y) / frame.height);
  const middle = (from + to) / 2;
  return `M${from} ${start}C${middle} ${start} ${middle} ${y} ${to} ${y}`;
}

function Card({ pointCode, groups, links, destinations }: Neighbour & Pick<Props, 'links' | 'destinations'>) {
  const destination = destinations.find((one) => exchangeName(one) === pointCode);
  const own = links.filter((link) =>
    link.destinations.some((each) => exchangeName({ ...link, pointCode: each }) === pointCode),
  );
  const reachable = groups[0]?.reachable;
  const congested = destination?.congested || groups.some((group) => group.congestionLevel > 0);
  return (
    <div class={reachable ? 'neighbour' : 'neighbour unreachable'}>
      <header>
        <strong class="mono">{pointCode}</strong>
        {own.slice(0, MAX_LINKS).map(({ name, state }) => (
          <Badge key={name} tone={LINK_TONES[state]}>
            {name} {state}
          </Badge>
        ))}
        {own.length > MAX_LINKS && <span class="quiet">+{own.length - MAX_LINKS}</span>}
        {own.length === 0 && <Badge tone="bad">no link</Badge>}
        {!reachable && own.some(({ state }) => state === 'active') && <Badge tone="bad">unreachable</Badge>}
        {destination?.state === 'restricted' && <Badge tone="warn">restricted</Badge>}
        {congested && <Badge tone="warn">congested</Badge>}
      </header>
      {groups.slice(0, MAX_GROUPS).map((group) => (
        <a key={group.name} class="group" data-group={group.name} href={href('circuits', group.name)}>
          <span class="name">{group.name}</span>
          <span class="mono quiet">
            {count(group.busy)}/{count(group.circuits)}
          </span>
          <Occupancy group={group} />
        </a>
      ))}
      {groups.length > MAX_GROUPS && <p class="more">and {plural(groups.length - MAX_GROUPS, 'more group')}</p>}
    </div>
  );
}

export function Network({ status, groups, links, destinations }: Props) {
  const frame = useRef<HTMLDivElement>(null);
  const [paths, setPaths] = useState<[string, string][]>([]);
  const measure = () => {
    const hub = frame.current?.querySelector('.hub')?.getBoundingClientRect();
    if (!frame.current || !hub) return;
    const whole = frame.current.getBoundingClientRect();
    const rows = [...frame.current.querySelectorAll<HTMLElement>('[data-group]')];
    setPaths(
      rows.map((row, at) => [row.dataset.group ?? '', wire(whole, hub, row.getBoundingClientRect(), at / rows.length)]),
    );
  };
  useLayoutEffect(measure, [groups, links, destinations]);
  useEffect(() => {
    const sizes = new ResizeObserver(measure);
    if (frame.current) sizes.observe(frame.current);
    return () => sizes.disconnect();
  }, []);

  const all = neighboursOf(groups);
  const shown = all.slice(0, MAX_NEIGHBOURS);
  const half = Math.floor(shown.length / 2);
  const side = (neighbours: Neighbour[]) =>
    neighbours.map((one) => <Card key={one.pointCode} {...one} links={links} destinations={destinations} />);
  return (
    <>
      <div class="network" ref={frame}>
        <svg aria-hidden="true">
          {paths.map(([name, path]) => {
            const group = groups.find((one) => one.name === name);
            if (!group) return null;
            const state = !group.reachable ? 'cut' : group.busy > 0 ? 'busy' : 'idle';
            const width = 1.5 + (3.5 * group.busy) / Math.max(group.circuits, 1);
            return (
              <path key={name} d={path} class={`${state} ${group.satellite ? 'satellite' : ''}`} stroke-width={width} />
            );
          })}
        </svg>
        <div class="hub">
          <strong>{status.name}</strong>
          <span class="mono">{status.pointCode}</span>
          {status.signallingNetworks?.slice(1).map(({ name, pointCode }) => (
            <span class="mono" key={name}>
              {exchangeName({ pointCode, signallingNetwork: name })}
            </span>
          ))}
          <span>{plural(status.calls.active, 'call')} up</span>
        </div>
        <div class="side left">{side(shown.slice(0, half))}</div>
        <div class="side right">{side(shown.slice(half))}</div>
      </div>
      {all.length > shown.length && (
        <p class="more">
          <a href={href('circuits')}>and {plural(all.length - shown.length, 'more exchange')}</a>
        </p>
      )}
    </>
  );
}
