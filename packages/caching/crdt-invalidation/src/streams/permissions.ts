import type { Redis } from 'ioredis';

// Only an outright "no" counts, since a hosted server may lack the check.
const SCRIPT = `
local stream, denied = KEYS[1], {}
for _, command in ipairs({
  { 'EVALSHA', 'sha', '1', stream },
  { 'XADD', stream, '*', 'mark', '' },
  { 'XINFO', 'STREAM', stream },
  { 'XLEN', stream },
  { 'XRANGE', stream, '-', '+' },
  { 'XREAD', 'STREAMS', stream, '0' },
  { 'XREVRANGE', stream, '+', '-' },
  { 'XTRIM', stream, 'MAXLEN', '1' },
}) do
  local checked, allowed = pcall(function() return redis.acl_check_cmd(unpack(command)) end)
  if checked and not allowed then denied[#denied + 1] = command[1] end
end
return denied
`;

/** Some commands are first used long after the start, and Redis 7.0 does not name one that it refuses a script. */
export async function checkPermissions(client: Redis, stream: string): Promise<void> {
  const denied = (await client.eval(SCRIPT, 1, stream)) as string[];
  if (denied.length > 0) throw new Error(`NOPERM this user may not run ${denied.join(', ')} on the stream`);
}
