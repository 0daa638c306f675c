// One atomic step on the stream: check the reader's place, read on from it, and append.
//
// Trimming takes the oldest entries first, so while the last entry a replica read is still there, so is all that
// follows it. A stream is never left empty, which gives every replica such an entry. What that cannot show is a
// lost tail, so the place also names the server's run, its replication history and its latest XDEL.
import type { Redis } from 'ioredis';
import { randomId } from '../checks.js';
import { identify } from './identity.js';

// A full Redis must still take invalidations, or readers would go on serving. `history` bounds what they add. With
// flags, Redis also refuses the whole script while it cannot take writes, so that readers stop too.
const SCRIPT = `#!lua flags=allow-oom
local stream, knownDeleted, id, digest, history, mark = KEYS[1], ARGV[1], ARGV[2], ARGV[3], ARGV[4], ARGV[5]
local LARGE, PAGE_ENTRIES, PAGE_BYTES = 4096, 1000, 1048576

local function field(pairs, name)
  for at = 1, #pairs, 2 do if pairs[at] == name then return pairs[at + 1] end end
end
local function digestOf(entry) return redis.sha1hex(table.concat(entry[2], ' ')) end
local function oldestFrom(start) return redis.call('XRANGE', stream, start, '+', 'COUNT', 1)[1] end
local function newest() return redis.call('XREVRANGE', stream, '+', '-', 'COUNT', 1)[1] end
local function millisecond(entryId) return tonumber(string.match(entryId, '^%d+')) end

if redis.call('XLEN', stream) == 0 then redis.call('XADD', stream, '*', 'mark', mark) end
local info = redis.call('XINFO', 'STREAM', stream)
local deleted = field(info, 'max-deleted-entry-id')
if not deleted then return redis.error_reply('ERR Redis 7.0 or later is needed') end

local outcome, read = 'current', {}
local last = deleted == knownDeleted and redis.call('XRANGE', stream, id, id)[1]
if last and digestOf(last) == digest then
  local bytes = 0
  while true do
    local entry = oldestFrom('(' .. last[1])
    if not entry then break end
    if #read >= PAGE_ENTRIES or bytes >= PAGE_BYTES then outcome = 'behind' break end
    last = entry
    if not field(entry[2], 'mark') then
      local text = field(entry[2], 'message') or ''
      read[#read + 1] = { entry[1], text }
      bytes = bytes + #text
    end
  end
elseif id ~= '' and millisecond(field(info, 'first-entry')[1]) <= millisecond(id) then
  outcome = 'rewound'
else
  outcome = 'lost'
end

if #ARGV > 5 then
  for at = 6, #ARGV do redis.call('XADD', stream, '*', 'message', ARGV[at]) end
  -- Every step looks at both ends, so both are kept small. The oldest entry is only ever a place, never news.
  if #ARGV[#ARGV] > LARGE then redis.call('XADD', stream, '*', 'mark', mark) end
  redis.call('XTRIM', stream, 'MAXLEN', history)
  while #(field(oldestFrom('-')[2], 'message') or '') > LARGE do
    redis.call('XTRIM', stream, 'MAXLEN', redis.call('XLEN', stream) - 1)
  end
end

if outcome ~= 'behind' then last = newest() end
return { outcome, deleted, last[1], digestOf(last), read }
`;

/** The last entry read. The digest tells it from an entry of a later stream that has the same id. */
export interface Place {
  readonly server: string;
  readonly deleted: string;
  readonly id: string;
  readonly digest: string;
}

export const NOWHERE: Place = { server: '', deleted: '', id: '', digest: '' };

/**
 * - `current`: the entries run to the end of the stream.
 * - `behind`: more follow.
 * - `lost`: the place is gone, with all before it. The new place is the end.
 * - `rewound`: as `lost`, but older entries survive, so other readers may see nothing amiss.
 */
type Outcome = 'current' | 'behind' | 'lost' | 'rewound';
type Entry = [id: string, text: string];

export interface Question {
  readonly stream: string;
  readonly history: number;
  readonly place: Place;
  readonly messages: readonly string[];
}

export interface Answer {
  readonly outcome: Outcome;
  readonly place: Place;
  readonly entries: readonly Entry[];
}

export async function exchange(client: Redis, { stream, history, place, messages }: Question): Promise<Answer> {
  // One more than the history is kept, to be the place of a replica that is exactly that far behind.
  const args = [stream, place.deleted, place.id, place.digest, history + 1, randomId(), ...messages];
  if (!('exchange' in client)) client.defineCommand('exchange', { numberOfKeys: 1, lua: SCRIPT });
  const scripted = client as Redis & {
    exchange(...args: (string | number)[]): Promise<[Outcome, string, string, string, Entry[]]>;
  };
  // In this order on one socket: if the server is still the same after the script, it was during it.
  const [[outcome, deleted, id, digest, entries], server] = await Promise.all([
    scripted.exchange(...args),
    identify(client),
  ]);
  const reached = { server, deleted, id, digest };
  if (server === place.server || outcome === 'lost') return { outcome, place: reached, entries };
  return { outcome: 'rewound', place: reached, entries: [] };
}
