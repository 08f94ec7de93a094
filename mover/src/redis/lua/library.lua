#!lua name=shardwise
-- The functions that services call. docs/spec/mover.md fixes their names and replies.

-- Lua cannot pass a call more than about 8,000 arguments.
local MOST_ARGUMENTS = 7900
-- Lua's numbers are doubles, so it rounds an integer from here on.
local INEXACT = 2 ^ 53

-- Nearly every call finds the same fence, so it is parsed once.
local parsed, lowest, highest

-- Gives an error if this home may not serve the epoch now.
local function refusal(epoch)
  epoch = tonumber(epoch or '')
  if not epoch then
    return {err = 'ERR the first argument must be the epoch of the route'}
  end
  local state = redis.call('MGET', 'shardwise:fence', 'shardwise:pause')
  if state[1] ~= parsed then
    local first, last = string.match(state[1] or '', '^(%d+) (%d+)$')
    parsed, lowest, highest = state[1], tonumber(first or ''), tonumber(last or '')
  end
  if not lowest then
    return {err = 'SHARDWISE unfenced: this home has lost its fence'}
  elseif epoch < lowest then
    return {err = 'SHARDWISE stale: read shardwise:document, and route again'}
  elseif not (epoch <= highest) then
    return {err = 'SHARDWISE unissued: no mover has issued this epoch'}
  elseif state[2] then
    return {err = 'SHARDWISE paused: this home is handing over'}
  end
end

-- In a function, such a command would return at once, and its caller would spin.
local function blocks()
  return 'blocks, which a function cannot; use the form that does not block'
end

local function may_block(args)
  for place = args[2]:upper() == 'XREADGROUP' and 6 or 3, #args do
    local word = args[place]:upper()
    if word == 'BLOCK' then
      return blocks()
    elseif word == 'STREAMS' then
      return nil
    end
  end
end

local function may_be_wide(args)
  for place = 4, #args do
    if tonumber(args[place]:match('^[iuIU](%d+)$') or 0) > 53 then
      return 'of over 53 bits would be rounded by Lua; send it in a transaction'
    end
  end
end

-- Each gives the reason why its command cannot run here, if there is one.
local OBJECTIONS = {
  BLPOP = blocks, BRPOP = blocks, BRPOPLPUSH = blocks, BLMOVE = blocks, BLMPOP = blocks,
  BZPOPMIN = blocks, BZPOPMAX = blocks, BZMPOP = blocks, WAIT = blocks, WAITAOF = blocks,
  XREAD = may_block, XREADGROUP = may_block, BITFIELD = may_be_wide, BITFIELD_RO = may_be_wide,
}
local COUNTERS = {INCR = true, INCRBY = true, DECR = true, DECRBY = true}

-- The digits of a reply that Lua has rounded.
local function exact(name, args)
  if COUNTERS[name] then
    return redis.call('GET', args[3])
  elseif name == 'HINCRBY' then
    return redis.call('HGET', args[3], args[4])
  end
  return {err = 'ERR ' .. name .. ' ran, but Lua would round its reply; send it in a transaction'}
end

local function run(args)
  local name = (args[2] or ''):upper()
  local objection = OBJECTIONS[name] and OBJECTIONS[name](args)
  if #args - 1 > MOST_ARGUMENTS then
    objection = 'has over 7,900 arguments, which Lua cannot pass; send it in a transaction'
  end
  if objection then
    return {err = 'ERR ' .. name .. ' ' .. objection}
  end
  local reply = redis.pcall(unpack(args, 2))
  if type(reply) == 'number' and (reply >= INEXACT or reply <= -INEXACT) then
    return exact(name, args)
  end
  return reply
end

local function needs_memory(args)
  local name = args[2] or ''
  local found = redis.call('COMMAND', 'INFO', name .. '|' .. (args[3] or ''), name)
  for _, flag in ipairs((found[1] or found[2] or {})[3] or {}) do
    if flag.ok == 'denyoom' then
      return true
    end
  end
end

redis.register_function('shardwise', function(_, args)
  return refusal(args[1]) or run(args)
end)

-- A full server refuses the function above whatever its command is. It lets this one run anything,
-- so this one refuses what the server would.
redis.register_function{
  function_name = 'shardwise_full',
  flags = {'allow-oom'},
  callback = function(_, args)
    return refusal(args[1])
      or needs_memory(args) and {err = "OOM command not allowed when used memory > 'maxmemory'."}
      or run(args)
  end,
}

redis.register_function{
  function_name = 'shardwise_enter',
  flags = {'no-writes'},
  callback = function(_, args)
    return refusal(args[1]) or {ok = 'OK'}
  end,
}
