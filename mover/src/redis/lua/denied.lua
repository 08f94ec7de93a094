#!lua flags=no-writes
-- Gives those of the commands in ARGV that this user may not run, or that the server lacks.

local denied = {}
for _, command in ipairs(ARGV) do
  local words = {}
  for word in command:gmatch('%S+') do
    words[#words + 1] = word
  end
  local exists, is_allowed = pcall(redis.acl_check_cmd, unpack(words))
  if not (exists and is_allowed) then
    denied[#denied + 1] = command
  end
end
return denied
