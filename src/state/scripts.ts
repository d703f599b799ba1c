/** The scripts by which a node takes, keeps and uses its lease. Leases run by Redis's clock. */

import { Script } from './connection.js';
import { FORMAT } from './keys.js';

const NOW = `
local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)
local function whole(number) return string.format('%.0f', number) end`;

/** KEYS[1] is the head, ARGV[1] the write before this one and ARGV[2] this one. A gap or a new epoch gives nil. */
const FOLLOW = `
if redis.call('GET', KEYS[1]) ~= ARGV[1] then return false end
redis.call('SET', KEYS[1], ARGV[2])`;

/** Keys: format, lease. Gives the format, the epoch, the holder and the time left. */
export const LOOK = new Script(
  2,
  `${NOW}
local lease = redis.call('HMGET', KEYS[2], 'epoch', 'holder', 'expires')
return { redis.call('GET', KEYS[1]) or '', lease[1] or '0', lease[2] or '', (lease[3] or 0) - now }`,
);

/**
 * Keys: format, lease, head. Arguments: the epoch that was seen, whether its holder is known to be gone, the new
 * holder, the duration. Gives the new epoch, which is the time where possible: it then rises even when Redis has lost
 * the last one.
 */
export const ACQUIRE = new Script(
  3,
  `${NOW}
local lease = redis.call('HMGET', KEYS[2], 'epoch', 'expires')
if (lease[1] or '0') ~= ARGV[1] or (ARGV[2] ~= '1' and tonumber(lease[2] or 0) > now) then return false end
local epoch = whole(math.max(ARGV[1] + 1, now))
redis.call('SET', KEYS[1], '${FORMAT}')
redis.call('HSET', KEYS[2], 'epoch', epoch, 'holder', ARGV[3], 'expires', whole(now + ARGV[4]))
redis.call('SET', KEYS[3], epoch .. '-0')
return epoch`,
);

/** Keys as ACQUIRE. Arguments: our epoch, the holder, the duration, the new head. Nil where a later epoch has begun. */
export const RECLAIM = new Script(
  3,
  `${NOW}
if tonumber(redis.call('HGET', KEYS[2], 'epoch') or 0) > tonumber(ARGV[1]) then return false end
if (redis.call('GET', KEYS[1]) or '${FORMAT}') ~= '${FORMAT}' then return false end
redis.call('SET', KEYS[1], '${FORMAT}')
redis.call('HSET', KEYS[2], 'epoch', ARGV[1], 'holder', ARGV[2], 'expires', whole(now + ARGV[3]))
redis.call('SET', KEYS[3], ARGV[4])
return 1`,
);

/**
 * Keys: head, circuits, records, writers. Arguments after the two heads: `all` where the circuits replace those
 * stored, the number of record entries, each entry's id and lines, then one JSON array of each circuit's field and
 * value, which costs both ends far less than an argument for each. An entry that
 * the stream has had before is refused by XADD, which is what makes it safe to send again.
 */
export const COMMIT = new Script(
  4,
  `${FOLLOW}
if ARGV[3] == 'all' then redis.call('UNLINK', KEYS[2]) end
for i = 5, 4 + 2 * ARGV[4], 2 do
  if type(redis.pcall('XADD', KEYS[3], ARGV[i], 'lines', ARGV[i + 1])) == 'string' then
    redis.call('HINCRBY', KEYS[4], 'bytes', #ARGV[i + 1])
  end
end
local fields = cjson.decode(ARGV[#ARGV])
for i = 1, #fields, 2000 do redis.call('HSET', KEYS[2], unpack(fields, i, math.min(i + 1999, #fields))) end
for i = 1, #fields, 2 do
  if fields[i + 1] == '' then redis.call('HDEL', KEYS[2], fields[i]) end
end
return 1`,
);

/**
 * Keys: head, lease, controls, traffic, writers. Arguments after the two heads: the lease's duration (0 gives it up),
 * the controls or nothing, then traffic fields and values. Gives the last record entry that is in a file, and the
 * bytes that are not.
 */
export const UPKEEP = new Script(
  5,
  `${FOLLOW}${NOW}
redis.call('HSET', KEYS[2], 'expires', whole(now + ARGV[3]))
if ARGV[3] == '0' then redis.call('HSET', KEYS[2], 'holder', 'nobody') end
if ARGV[4] ~= '' then redis.call('SET', KEYS[3], ARGV[4]) end
if #ARGV > 4 then redis.call('HSET', KEYS[4], unpack(ARGV, 5)) end
local writers = redis.call('HMGET', KEYS[5], 'written', 'bytes')
return { writers[1] or '0-0', tonumber(writers[2] or 0) }`,
);
