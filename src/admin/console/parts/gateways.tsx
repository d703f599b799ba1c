import type { Gateway, Page } from '#schemas';
import { usePolled } from '../api.js';
import { count, duration, NONE } from '../format.js';
import { Badge, Head, Panel, type Tone } from './basics.js';

const TONES: Record<Gateway['state'], Tone> = { up: 'good', starting: 'warn', down: 'bad' };

export function Gateways() {
  const gateways = usePolled<Page<Gateway>>('gateways').data?.items;
  const figures = (gateway: Gateway) => ({
    Endpoints: count(gateway.endpoints),
    Connections: count(gateway.connections),
    Commands: count(gateway.commands),
    Repeated: count(gateway.retransmissions),
    Refused: count(gateway.refusals),
    'Round trip': gateway.roundTrip === null ? NONE : duration(gateway.roundTrip),
  });
  const [first] = gateways ?? [];
  if (!first) return null;
  return (
    <Panel title="Media gateways">
      <table class="folding links">
        <Head words={['Gateway', 'State', 'Address']} numbers={Object.keys(figures(first))} />
        <tbody>
          {gateways?.map((gateway) => (
            <tr key={gateway.name}>
              <th scope="row">{gateway.name}</th>
              <td>
                <Badge tone={TONES[gateway.state]}>{gateway.state}</Badge>
                {gateway.state !== 'down' && gateway.reason && (
                  <span class="quiet">
                    {' '}
                    {count(gateway.outOfService)} out of service: {gateway.reason}
                  </span>
                )}
              </td>
              <td class="mono whole">{gateway.address}</td>
              {Object.entries(figures(gateway)).map(([name, value]) => (
                <td key={name} class="number" data-label={name.toLowerCase()}>
                  {value}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </Panel>
  );
}
