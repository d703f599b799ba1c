/** The scripts by which a node takes, keeps and uses its lease. No lease depends on Redis's clock. */

import { Script } from './connection.js';
import { FORMAT, NO_ID } from './keys.js';

/**
 * Lets a script write although Redis is at `maxmemory`, since Redis refuses only a script's first write for that, and
 * never a deletion. It is for what frees memory or is bounded by the circuits. Any other refusal of writes ends the
 * script here.
 */
export const WITHOUT_MEMORY = `redis.call('DEL', KEYS[1] .. ':none')`;

/** KEYS[1] is the head, ARGV[1] the write before this one and ARGV[2] this one. A gap or a new epoch gives nil. */
const IN_CHAIN = `if redis.call('GET', KEYS[1]) ~= ARGV[1] then return false end`;
const ADVANCE = `redis.call('SET', KEYS[1], ARGV[2])`;

const IDS = `
local function whole(number) return string.format('%.0f', number) end
local function parts(id)
  local epoch, number = string.match(id or '', '^(%d+)-(%d+)$')
  return tonumber(epoch or 0), tonumber(number or 0)
end
local function lastRecord(records, writers)
  local last = redis.call('XREVRANGE', records, '+', '-', 'COUNT', 1)[1]
  local epoch, number = parts(last and last[1])
  local claimedEpoch, claimed = parts(redis.call('HGET', writers, 'claimed'))
  if claimedEpoch > epoch or (claimedEpoch == epoch and claimed > number) then return claimedEpoch, claimed end
  return epoch, number
end`;

/**
 * Keys: format, lease, head, and format 1's lease and head. Gives the format, the head and the lease's fields. It fails
 * whenever the holder's renewal would, so that such a time is not held against the holder. Format 1 can't renew in a
 * full Redis either, which a last field tells.
 */
export const LOOK = new Script(
  5,
  `local format = redis.call('GET', KEYS[1]) or ''
if format == '1' then
  local full = redis.pcall('SET', KEYS[1], '1', 'NX')
  ${WITHOUT_MEMORY}
  local lease = redis.call('HMGET', KEYS[4], 'epoch', 'holder', 'expires')
  local left = (lease[3] or 0) - redis.call('TIME')[1] * 1000
  return { format, redis.call('GET', KEYS[5]), lease[1], lease[2], left, lease[3], false, false, false, full and 1 }
end
${WITHOUT_MEMORY}
local lease = redis.call('HMGET', KEYS[2], 'epoch', 'holder', 'duration', 'time', 'pointCode', 'generation', 'trimmed')
return { format, redis.call('GET', KEYS[3]), unpack(lease) }`,
);

const EPOCHS_KEPT = 256;

/**
 * Keys: format, lease, head, circuits, controls, records, writers, traffic, journal, ends, and format 1's keys from
 * lease to traffic. Arguments: the format, epoch and head that were seen (no head where the holder is known to be
 * gone), the highest epoch ever seen, the new holder, the duration, our point code. Gives the new epoch, which is the
 * time where possible: it then rises even when Redis has lost the last one.
 *
 * Format 1 is migrated here, whole or not at all. Its holder finds its head gone, and then the new format.
 */
export const ACQUIRE = new Script(
  17,
  `${IDS}
if (redis.call('GET', KEYS[1]) or '') ~= ARGV[1] then return false end
local old = ARGV[1] == '1' and 9 or 0
if (redis.call('HGET', KEYS[2 + old], 'epoch') or '0') ~= ARGV[2] then return false end
if ARGV[3] ~= '' and redis.call('GET', KEYS[3 + old]) ~= ARGV[3] then return false end
local lastEpoch, last = lastRecord(KEYS[6 + old], KEYS[7 + old])
local time = redis.call('TIME')
local epoch = whole(math.max(ARGV[4] + 1, lastEpoch + 1, time[1] * 1000 + math.floor(time[2] / 1000)))
${WITHOUT_MEMORY}
if old > 0 then
  redis.call('UNLINK', KEYS[2], KEYS[9], KEYS[11], KEYS[12])
  for i = 4, 8 do
    if redis.call('EXISTS', KEYS[i + old]) == 1 then redis.call('RENAME', KEYS[i + old], KEYS[i]) end
  end
end
redis.call('SET', KEYS[1], '${FORMAT}')
redis.call('HSET', KEYS[2], 'epoch', epoch, 'holder', ARGV[5], 'duration', ARGV[6], 'pointCode', ARGV[7], 'generation', epoch)
redis.call('HSET', KEYS[2], 'follows', redis.call('GET', KEYS[3]) or '${NO_ID}')
redis.call('SET', KEYS[3], epoch .. '-0')
if last > tonumber(redis.call('HGET', KEYS[10], whole(lastEpoch)) or 0) then
  redis.call('HSET', KEYS[10], whole(lastEpoch), whole(last))
end
local epochs = redis.call('HKEYS', KEYS[10])
table.sort(epochs)
for i = 1, #epochs - ${EPOCHS_KEPT} do redis.call('HDEL', KEYS[10], epochs[i]) end
return epoch`,
);

/**
 * Keys: format, lease, head, records, writers, ends. Arguments: our epoch, the holder, the duration, our point code, the
 * new head, the number of our last write that was acknowledged, and the ends as JSON. Gives whether Redis still has that
 * write, and the last record entry that it got. Where a later epoch has begun, it gives only the write that this follows.
 */
export const RECLAIM = new Script(
  6,
  `${IDS}
if tonumber(redis.call('HGET', KEYS[2], 'epoch') or 0) > tonumber(ARGV[1]) then
  return redis.call('HGET', KEYS[2], 'follows') or ''
end
if (redis.call('GET', KEYS[1]) or '${FORMAT}') ~= '${FORMAT}' then return '' end
local epoch, number = parts(redis.call('GET', KEYS[3]))
local intact = epoch == tonumber(ARGV[1]) and number >= tonumber(ARGV[6])
local lastEpoch, last = lastRecord(KEYS[4], KEYS[5])
${WITHOUT_MEMORY}
redis.call('SET', KEYS[1], '${FORMAT}')
redis.call('HSET', KEYS[2], 'epoch', ARGV[1], 'holder', ARGV[2], 'duration', ARGV[3], 'pointCode', ARGV[4])
if not intact then redis.call('HSET', KEYS[2], 'generation', ARGV[5]) end
for past, number in pairs(cjson.decode(ARGV[7])) do
  if tonumber(number) > tonumber(redis.call('HGET', KEYS[6], past) or 0) then redis.call('HSET', KEYS[6], past, number) end
end
redis.call('SET', KEYS[3], ARGV[5])
return { intact and 1 or 0, whole(lastEpoch) .. '-' .. whole(last) }`,
);

const APPEND = `
for i = first, #ARGV, 3 do
  redis.call('XADD', KEYS[3], ARGV[i], ARGV[i + 1], ARGV[i + 2])
  redis.call('HINCRBY', KEYS[4], 'bytes', #ARGV[i + 2])
end
if ARGV[3] ~= '' then redis.call('XADD', KEYS[2], ARGV[2], 'circuits', ARGV[3]) end
${ADVANCE}`;

/**
 * Keys: head, journal, records, writers. Arguments after the two heads: the changed circuits, and then each record
 * entry's id, kind and bytes. Any error ends the chain, and the node keeps what it was writing.
 */
export const COMMIT = new Script(4, `${IN_CHAIN} ${WITHOUT_MEMORY} local first = 4 ${APPEND} return 1`);

/**
 * COMMIT for rare occasions. Further keys: circuits, handover. Between the circuits and the record entries come `all`,
 * where the circuits replace all that is stored, and a JSON array of the handovers whose records are now taken.
 */
export const COMMIT_MORE = new Script(
  6,
  `${IN_CHAIN} ${WITHOUT_MEMORY} local first = 6 ${APPEND}
if ARGV[4] == 'all' then
  redis.call('XTRIM', KEYS[2], 'MINID', ARGV[2])
  redis.call('UNLINK', KEYS[5])
end
for _, taken in ipairs(cjson.decode(ARGV[5])) do redis.call('HDEL', KEYS[6], taken) end
return 1`,
);

/**
 * Keys: head, circuits. After the two heads comes one JSON array of fields and values, which costs both ends far less
 * than an argument for each. An empty value removes its field.
 */
export const FOLD = new Script(
  2,
  `${IN_CHAIN} ${WITHOUT_MEMORY}
local fields = cjson.decode(ARGV[3])
redis.call('HSET', KEYS[2], unpack(fields))
for i = 1, #fields, 2 do
  if fields[i + 1] == '' then redis.call('HDEL', KEYS[2], fields[i]) end
end
${ADVANCE}
return 1`,
);

/**
 * Keys: head, lease, controls, traffic, writers, journal, handover, format. Arguments after the two heads: the lease's
 * duration (0 gives it up), our time, the controls or nothing, the last journal entry that may go or nothing, then
 * traffic fields and values. Gives the last record entry that is in a file, the bytes that are not, what keeps a writer
 * from them, the number of handovers, and whether Redis is at `maxmemory`.
 */
export const UPKEEP = new Script(
  8,
  `${IN_CHAIN}
if redis.call('GET', KEYS[8]) ~= '${FORMAT}' then return false end
local full = redis.pcall('SET', KEYS[1], ARGV[1], 'NX')
${WITHOUT_MEMORY}
redis.call('HSET', KEYS[2], 'duration', ARGV[3], 'time', ARGV[4])
if ARGV[3] == '0' then redis.call('HSET', KEYS[2], 'holder', 'nobody') end
if ARGV[5] ~= '' then redis.call('SET', KEYS[3], ARGV[5]) end
if ARGV[6] ~= '' then
  redis.call('HSET', KEYS[2], 'trimmed', ARGV[6])
  redis.call('XTRIM', KEYS[6], 'MINID', ARGV[6])
  redis.call('XDEL', KEYS[6], ARGV[6])
end
if #ARGV > 6 then redis.call('HSET', KEYS[4], unpack(ARGV, 7)) end
${ADVANCE}
local writers = redis.call('HMGET', KEYS[5], 'written', 'bytes', 'trouble')
return { writers[1] or '${NO_ID}', tonumber(writers[2] or 0), writers[3], redis.call('HLEN', KEYS[7]), full and 1 or 0 }`,
);

/**
 * Keys: handover, ends, records, writers. Arguments: each record entry's id and bytes, in order. It needs no lease, and
 * leaves out what Redis has had before, so it may be repeated. Gives the number of entries that it took.
 */
export const HAND_OVER = new Script(
  4,
  `${IDS} ${WITHOUT_MEMORY}
local lastEpoch, last = lastRecord(KEYS[3], KEYS[4])
local taken, ends, id = {}, {}, nil
for i = 1, #ARGV, 2 do
  local epoch, number = parts(ARGV[i])
  local stored = math.max(redis.call('HGET', KEYS[2], whole(epoch)) or 0, epoch == lastEpoch and last or 0)
  if number > stored then taken[#taken + 1], ends[whole(epoch)], id = ARGV[i + 1], whole(number), ARGV[i] end
end
if id then redis.call('HSET', KEYS[1], id, table.concat(taken)) end
for epoch, number in pairs(ends) do redis.call('HSET', KEYS[2], epoch, number) end
return #taken`,
);
