import { useEffect, useRef, useState } from 'preact/hooks';
import uPlot from 'uplot';
import { clock, NONE } from '../format.js';
import { useTheme } from './theme.js';

const HEIGHT = 150;

export interface Line {
  readonly label: string;
  /** A custom property of the style sheet. */
  readonly colour: string;
  readonly values: (number | null)[];
}

interface Props {
  /** Seconds since the epoch. */
  times: number[];
  /** How many seconds the chart spans. */
  span: number;
  lines: readonly Line[];
  format(value: number): string;
  /** The top of the scale, where it is fixed. */
  top?: number;
}

function optionsFor(props: { current: Props }, width: number, hover: (index: number | null) => void): uPlot.Options {
  const style = getComputedStyle(document.documentElement);
  const colour = (name: string) => style.getPropertyValue(name).trim();
  const { lines, top } = props.current;
  const axis = { stroke: colour('--quiet'), font: `11px ${colour('--sans')}`, ticks: { show: false } };
  return {
    width,
    height: HEIGHT,
    padding: [8, 14, 0, 0],
    legend: { show: false },
    cursor: { y: false, drag: { x: false, y: false } },
    scales: {
      x: { range: (_, __, last) => [last - props.current.span, last] },
      y: { range: (_, __, most) => [0, top ?? (most > 0 ? most * 1.15 : 1)] },
    },
    axes: [
      { ...axis, size: 24, space: 70, grid: { show: false }, values: (_, at) => at.map((time) => clock(time * 1000)) },
      { ...axis, size: 46, space: 28, gap: 4, grid: { stroke: colour('--line'), width: 1 } },
    ],
    series: [
      {},
      ...lines.map((line, index) => ({
        stroke: colour(line.colour),
        fill: index === 0 ? `${colour(line.colour)}1f` : undefined,
        width: 1.75,
        spanGaps: true,
        points: { show: false },
      })),
    ],
    hooks: { setCursor: [(plot) => hover(plot.cursor.idx ?? null)] },
  };
}

/** Lines over time. The legend reads the values under the pointer, or else the latest. */
export function Chart(props: Props) {
  const { times, lines, format } = props;
  const box = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot>();
  const latest = useRef(props);
  latest.current = props;
  const [hovered, hover] = useState<number | null>(null);
  const theme = useTheme();

  useEffect(() => {
    const element = box.current;
    if (!element) return undefined;
    const made = new uPlot(optionsFor(latest, element.clientWidth, hover), [[]], element);
    const sizes = new ResizeObserver(() => made.setSize({ width: element.clientWidth, height: HEIGHT }));
    sizes.observe(element);
    plot.current = made;
    return () => {
      sizes.disconnect();
      made.destroy();
    };
  }, [theme]);
  useEffect(() => plot.current?.setData([times, ...lines.map(({ values }) => values)]), [times, lines, theme]);

  return (
    <>
      <ul class="legend">
        {lines.map(({ label, colour, values }) => {
          const value = hovered === null ? values.findLast((one) => one !== null) : values[hovered];
          return (
            <li key={label}>
              <i style={{ background: `var(${colour})` }} />
              {label} <strong>{typeof value === 'number' ? format(value) : NONE}</strong>
            </li>
          );
        })}
      </ul>
      <div class="plot" ref={box} />
    </>
  );
}
