//! Waits until a home's replicas and files hold all that was written.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use redis::Value;

use super::Redis;
use super::commands::command;
use super::connect::REPLY_TIMEOUT;
use super::info::Info;
use crate::error::{Kind, Result};

const PATIENCE: Duration = Duration::from_secs(3600);
const POLL: Duration = Duration::from_millis(10);
/// The fields of `INFO` that show a file being written. A server writes one at a time.
const AT_WORK: [&str; 3] = [
    "rdb_bgsave_in_progress",
    "aof_rewrite_in_progress",
    "aof_rewrite_scheduled",
];

/// How a server is told to write its file anew.
#[derive(Clone, Copy)]
pub struct Saving {
    pub command: &'static str,
    /// The field of `INFO` that says how that went.
    status: &'static str,
}

/// `None` if the server keeps no file, or if it is a managed one that hides its files.
pub fn saving(home: &Redis, info: &Info) -> Result<Option<Saving>> {
    let has_log = info.number("aof_enabled") == 1;
    let (command, status) = match has_log {
        true => ("BGREWRITEAOF", "aof_last_bgrewrite_status"),
        false => ("BGSAVE", "rdb_last_bgsave_status"),
    };
    let is_needed = if home.may("CONFIG GET save")? {
        let config: HashMap<String, String> = home.link.call(command!("CONFIG", "GET", "save"))?;
        // A snapshot that someone once asked for is loaded at the next start too.
        let has_snapshot = info.number("rdb_saves") + info.number("rdb_last_load_keys_loaded") > 0;
        has_log || has_snapshot || config.values().any(|schedule| !schedule.is_empty())
    } else {
        home.may(command)?
    };
    Ok(is_needed.then_some(Saving { command, status }))
}

pub fn persist(home: &Redis) -> Result<()> {
    let info = home.link.info()?;
    wait_for_replicas(home, info.number("connected_slaves"))?;
    let Some(Saving { command, status }) = saving(home, &info)? else {
        return Ok(());
    };
    let deadline = Instant::now() + PATIENCE;
    // A file that is being written already may lack the handoff.
    loop {
        wait_for_files(home, deadline)?;
        home.link.send(command!(command))?;
        match &home.link.replies()?[..] {
            [Value::ServerError(error)] => {
                if !is_at_work(&home.link.info()?) {
                    return Err(super::link::explained(error).at(&home.home));
                }
            }
            _ => break,
        }
    }
    if wait_for_files(home, deadline)?.text(status) != "ok" {
        let message = format_args!("{command} failed; see the server's log");
        return Err(home.error(Kind::Refused, message));
    }
    Ok(())
}

/// `WAIT` covers this connection's last write, which came after every handoff.
fn wait_for_replicas(home: &Redis, replicas: u64) -> Result<()> {
    let (wanted, time) = (
        replicas.to_string(),
        (REPLY_TIMEOUT / 2).as_millis().to_string(),
    );
    if home.link.call::<u64>(command!("WAIT", wanted, time))? < replicas {
        let message = "a replica lacks the mover's last write";
        return Err(home.error(Kind::Busy, message));
    }
    Ok(())
}

fn is_at_work(info: &Info) -> bool {
    AT_WORK.iter().any(|field| info.number(field) != 0)
}

fn wait_for_files(home: &Redis, deadline: Instant) -> Result<Info> {
    while Instant::now() < deadline {
        let info = home.link.info()?;
        if !is_at_work(&info) {
            return Ok(info);
        }
        std::thread::sleep(POLL);
    }
    let message = "the server has been writing its file for an hour";
    Err(home.error(Kind::Busy, message))
}
