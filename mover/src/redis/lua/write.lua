#!lua flags=allow-oom
-- The mover's writes that must work at a full server. ARGV is the token that the home must hold,
-- the name of an action, and that action's arguments.

local token = redis.call('GET', 'shardwise:token')
if token ~= ARGV[1] then
  return token and 'superseded' or 'lost'
end

local actions = {}

-- An earlier mover can no longer commit, so its pause would hold services up for nothing.
function actions.claim()
  redis.call('SET', 'shardwise:token', ARGV[3])
  actions.resume()
end

function actions.set()
  redis.call('MSET', unpack(ARGV, 3))
end

function actions.pause()
  redis.call('SET', 'shardwise:pause', token, 'PX', ARGV[3])
end

function actions.resume()
  redis.call('DEL', 'shardwise:pause')
end

function actions.commit()
  if redis.call('DEL', 'shardwise:pause') == 0 then
    return 'late'
  end
  actions.set()
end

function actions.unlink()
  redis.call('UNLINK', unpack(ARGV, 3))
end

return actions[ARGV[2]]() or 'done'
