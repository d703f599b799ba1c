import type { Call } from '#schemas';
import { Badge } from './basics.js';

const USER_CAUSES = [16, 17, 18, 19, 31];

export function CallResult({ call: { state, answeredAt, cause, causeName } }: { call: Call }) {
  if (cause === null) return <Badge tone="info">{state === 'answered' ? 'talking' : state}</Badge>;
  if (answeredAt !== null && (cause === 16 || cause === 31)) return <Badge tone="good">completed</Badge>;
  if (cause === 16) return <Badge tone="plain">not answered</Badge>;
  return (
    <Badge tone={USER_CAUSES.includes(cause) ? 'plain' : 'bad'}>
      {cause} {causeName}
    </Badge>
  );
}
