#!lua flags=no-writes
-- Counts the fences in the databases whose numbers are in ARGV.

local count = 0
for _, database in ipairs(ARGV) do
  redis.call('SELECT', database)
  count = count + redis.call('EXISTS', 'shardwise:fence')
end
return count
