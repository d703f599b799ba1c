/** A group's circuits, in rows of 32 so that a column is a time slot of a 2 Mbit/s system. */
import { useRef, useState } from 'preact/hooks';
import type { Circuit, CircuitCondition } from '#schemas';

const SYSTEM = 32;

export const CONDITIONS: Readonly<Record<CircuitCondition, string>> = {
  idle: 'idle',
  incoming: 'incoming call',
  outgoing: 'outgoing call',
  releasing: 'releasing',
  waiting: 'reset or test',
  'blocked-here': 'blocked here',
  'blocked-there': 'blocked by the far end',
  faulty: 'faulty or unequipped',
  unreachable: 'unreachable',
};

export function inWords({ state, localBlocks, remoteBlocks, faulty, unequipped, conditions }: Circuit): string {
  return [
    state,
    ...localBlocks.map((kind) => `blocked here (${kind})`),
    ...remoteBlocks.map((kind) => `blocked by the far end (${kind})`),
    ...(faulty ? ['faulty'] : []),
    ...(unequipped ? ['unequipped at the far end'] : []),
    ...(conditions.includes('unreachable') ? ['its exchange is unreachable'] : []),
  ].join(', ');
}

interface Props {
  circuits: Circuit[];
  selected: ReadonlySet<number>;
  select(cics: number[]): void;
}

export function Grid({ circuits, selected, select }: Props) {
  const box = useRef<HTMLDivElement>(null);
  const [cursor, setCursor] = useState<number>();
  const anchor = useRef<number>();
  const cics = circuits.map(({ cic }) => cic);
  const byCic = new Map(circuits.map((circuit) => [circuit.cic, circuit]));
  const systems = [...new Set(cics.map((cic) => Math.floor(cic / SYSTEM)))];
  const current = cursor !== undefined && byCic.has(cursor) ? cursor : (cics[0] ?? 0);

  const toggle = (cic: number) => {
    anchor.current = cic;
    select(selected.has(cic) ? [...selected].filter((other) => other !== cic) : [...selected, cic]);
  };
  const extend = (cic: number) => {
    const from = anchor.current ?? current;
    anchor.current = from;
    select(cics.filter((other) => other >= Math.min(from, cic) && other <= Math.max(from, cic)));
  };
  const click = (event: MouseEvent) => {
    const cic = Number(event.target instanceof HTMLElement ? event.target.dataset.cic : undefined);
    if (Number.isNaN(cic)) return;
    if (event.shiftKey) extend(cic);
    else toggle(cic);
    setCursor(cic);
  };
  const key = (event: KeyboardEvent) => {
    const columns = box.current ? getComputedStyle(box.current).gridTemplateColumns.split(' ').length : SYSTEM;
    const targets: Record<string, number | undefined> = {
      ArrowRight: cics.find((cic) => cic > current),
      ArrowLeft: cics.findLast((cic) => cic < current),
      ArrowDown: cics.find((cic) => cic >= current + columns),
      ArrowUp: cics.findLast((cic) => cic <= current - columns),
      Home: cics[0],
      End: cics.at(-1),
    };
    if (event.key in targets) {
      const target = targets[event.key] ?? current;
      if (event.shiftKey) extend(target);
      else anchor.current = target;
      setCursor(target);
      document.getElementById(`cic-${target}`)?.scrollIntoView({ block: 'nearest' });
    } else if (event.key === ' ' || event.key === 'Enter') toggle(current);
    else if (event.key === 'Escape') select([]);
    else return;
    event.preventDefault();
  };

  const cell = (cic: number) => {
    const circuit = byCic.get(cic);
    if (!circuit) return <div key={cic} class="gap" />;
    return (
      // biome-ignore lint/a11y/useFocusableInteractive: the list holds the focus, and names its active option
      <div
        key={cic}
        id={`cic-${cic}`}
        role="option"
        aria-selected={selected.has(cic)}
        title={`CIC ${cic}: ${inWords(circuit)}`}
        aria-label={`CIC ${cic}: ${inWords(circuit)}`}
        class={`cell ${circuit.conditions.join(' ')} ${cic === current ? 'cursor' : ''}`}
        data-cic={cic}
      >
        {cic}
      </div>
    );
  };
  return (
    <div
      ref={box}
      class={systems.length > 4 ? 'grid dense' : 'grid'}
      role="listbox"
      aria-label="Circuits"
      aria-multiselectable="true"
      aria-activedescendant={`cic-${current}`}
      tabIndex={0}
      onClick={click}
      onKeyDown={key}
    >
      {systems.flatMap((system) => Array.from({ length: SYSTEM }, (_, slot) => cell(system * SYSTEM + slot)))}
    </div>
  );
}
