#!lua flags=no-writes
-- Reads keys until their memory reaches a number of bytes, so that neither the server nor the mover
-- ever holds much of a reply. ARGV is that number, the most memory that a key may use, and the keys.
-- A key that uses more is not read, and is the last of the reply.
--
-- The reply is the server's time in milliseconds; each key's dump and expiry in turn; and notes on
-- some keys, each of which is the key's place, a word, and the memory that the key uses.

local call, byte, min = redis.call, string.byte, math.min
local room, largest = tonumber(ARGV[1]), tonumber(ARGV[2])
-- A dump starts with the number of its encoding. These are those of plain strings, and the first
-- of the hashes whose fields have an expiry.
local STRING, EXPIRING_FIELDS = 0, 22
-- Lua would round a later expiry. This one is in the year 287,396.
local LATEST = 2 ^ 53

local values, notes, count = {}, {}, 0
for place = 0, #ARGV - 3 do
  local key, dump = ARGV[place + 3], false
  local size = call('MEMORY', 'USAGE', key)
  if size and size > largest then
    notes[#notes + 1] = {place, 'large', size}
    room = 0
  elseif size then
    dump = call('DUMP', key)
  end
  if dump then
    room = room - size
    local encoding = byte(dump)
    local kind = encoding ~= STRING and call('TYPE', key).ok
    if kind == 'stream' or kind == 'hash' and encoding >= EXPIRING_FIELDS then
      notes[#notes + 1] = {place, kind, size}
    end
  end
  values[count + 1], values[count + 2] = dump, min(call('PEXPIRETIME', key), LATEST)
  count = count + 2
  if room <= 0 then
    break
  end
end
local time = call('TIME')
return {time[1] * 1000 + time[2] / 1000, values, notes}
