//! Refuses a server that could not take part in a move. Nothing here changes a server.

use std::time::Instant;

use redis::Value;

use super::Redis;
use super::commands::command;
use super::fence::TOKEN;
use super::info::Info;
use super::persist::saving;
use crate::error::{Error, Kind, Result, refuse};
use crate::store::Role;

pub const REPLICA: &str = "the server is a replica; give the address of its primary";
pub const FULL: &str = "the server is full; raise its maxmemory, then run this command again";
pub const OLDER: &str = "the server cannot restore what an old home dumps; a new home needs the \
                         version of the old ones or a later one, and the same modules";

const DENIED: &str = include_str!("lua/denied.lua");
/// A copy's expiry is a time of day, so it comes early or late by the difference of two clocks.
const MOST_SKEW_SECONDS: f64 = 5.0;

/// What the mover sends, besides what it has sent by the time that it checks. Words in lower case
/// stand for arguments.
const NEEDED: [&str; 30] = [
    "CLIENT TRACKING ON",
    "CLIENT LIST",
    "FUNCTION LOAD code",
    "FUNCTION DELETE shardwise",
    "PING",
    "TIME",
    "WAIT 0 0",
    "SCAN 0",
    "MULTI",
    "EXEC",
    "UNWATCH",
    "WATCH shardwise:token",
    "GET shardwise:token",
    "SET shardwise:token value",
    "MSET shardwise:token value",
    "DEL shardwise:token",
    "WATCH key",
    "EXISTS key",
    "TYPE key",
    "MEMORY USAGE key",
    "DUMP key",
    "PEXPIRETIME key",
    "RESTORE key 0 value",
    "UNLINK key",
    "GET key",
    "LRANGE key 0 0",
    "SMEMBERS key",
    "HGETALL key",
    "ZRANGE key 0 0",
    "XRANGE key - +",
];

/// Refuses a server on which the fence could not even be read.
pub fn require_supported(info: &Info) -> Result<()> {
    let major = info.text("redis_version").split('.').next();
    if major
        .and_then(|major| major.parse::<u32>().ok())
        .is_none_or(|major| major < 7)
    {
        refuse!(
            "the server is {}, and the fence needs Redis 7 or Valkey",
            info.product()
        );
    }
    if info.number("cluster_enabled") == 1 {
        refuse!(
            "the server is in cluster mode, which moves its own slots; use redis-cli --cluster"
        );
    }
    Ok(())
}

pub fn check(homes: &[(&Redis, Role)]) -> Result<()> {
    (homes.iter()).try_for_each(|&(home, role)| check_one(home, role))?;
    let with_role = |wanted| homes.iter().filter(move |(_, role)| *role == wanted);
    for (old, _) in with_role(Role::Serving) {
        with_role(Role::Joining).try_for_each(|(new, _)| require_restorable(old, new))?;
    }
    require_one_time(homes)
}

fn check_one(home: &Redis, role: Role) -> Result<()> {
    let info = home.link.info()?;
    let refusal = |message: &str| Err(home.error(Kind::Refused, message));
    let policy = info.text("maxmemory_policy");
    if info.text("role") != "master" {
        return refusal(REPLICA);
    }
    if policy.starts_with("allkeys") {
        return refusal(&format!(
            "its maxmemory-policy, {policy}, may evict the fence; set noeviction or a volatile policy"
        ));
    }
    // Keys may leave a full server, but it takes neither copies nor functions.
    if role != Role::Serving && info.is_full() {
        return refusal(FULL);
    }

    let prefix = String::from_utf8_lossy(home.pattern.borrow().prefix()).into_owned();
    let needed = NEEDED
        .into_iter()
        .chain(saving(home, &info)?.map(|saving| saving.command));
    let with_key = |command: &str| command.replace(" key", &format!(" {prefix}key"));
    let denied = home.denied(&needed.map(with_key).collect::<Vec<_>>())?;
    if !denied.is_empty() {
        let is_name = |word: &&str| word.bytes().all(|byte| byte.is_ascii_uppercase());
        let name = |command: &String| {
            let words: Vec<_> = command.split(' ').take(2).take_while(is_name).collect();
            words.join(" ")
        };
        return refusal(&format!(
            "the mover needs {}, which the server lacks or this user may not run on the cluster's \
             keys and shardwise:*; allow that, or give another user with --connect",
            denied.iter().map(name).collect::<Vec<_>>().join(", ")
        ));
    }
    Ok(())
}

/// A server checks the version of a dump, and then stores nothing if its expiry is past.
fn require_restorable(old: &Redis, new: &Redis) -> Result<()> {
    let dump: Vec<u8> = old.link.call(command!("DUMP", TOKEN))?;
    (new.link).send(command!("RESTORE", "shardwise:probe", "1", dump, "ABSTTL"))?;
    match &new.link.replies()?[..] {
        [Value::ServerError(error)] if error.code() == "ERR" => {
            let (new_one, old_one) = (new.link.info()?.product(), old.link.info()?.product());
            refuse!(
                "{}: {OLDER} (it is {new_one}, and {} is {old_one})",
                new.home,
                old.home
            )
        }
        [Value::ServerError(error)] => Err(super::link::explained(error).at(&new.home)),
        _ => Ok(()),
    }
}

fn require_one_time(homes: &[(&Redis, Role)]) -> Result<()> {
    let start = Instant::now();
    // Each server's clock at `start` lay between two bounds.
    let mut clocks = Vec::new();
    for (home, _) in homes {
        let before = start.elapsed().as_secs_f64();
        let (seconds, micros): (f64, f64) = home.link.call(command!("TIME"))?;
        let time = seconds + micros / 1e6;
        clocks.push((
            &home.home,
            time - start.elapsed().as_secs_f64(),
            time - before,
        ));
    }
    for (ahead, earliest, _) in &clocks {
        let is_far_behind = |(_, _, latest): &&(_, f64, f64)| earliest - latest > MOST_SKEW_SECONDS;
        if let Some((behind, _, latest)) = clocks.iter().find(is_far_behind) {
            return Err(Error::refused(format_args!(
                "the clock of {ahead} is {:.0} seconds ahead of that of {behind}, so keys would \
                 expire at another time; set the clocks",
                earliest - latest
            )));
        }
    }
    Ok(())
}

impl Redis {
    fn denied(&self, commands: &[impl AsRef<[u8]>]) -> Result<Vec<String>> {
        self.link.call(command!("EVAL", DENIED, "0"; commands))
    }

    /// Whether the server has the command, and lets this user run it.
    pub(super) fn may(&self, command: &str) -> Result<bool> {
        Ok(self.denied(&[command])?.is_empty())
    }
}
