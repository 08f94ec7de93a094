//! The fence's keys and functions, and the two ways in which a write checks the mover's token.

use redis::Value;

use super::Redis;
use super::commands::{Commands, command};
use super::link::explained;
use crate::error::{Error, Kind, Result};
use crate::record::Record;
use crate::store::Stored;

pub const TOKEN: &str = "shardwise:token";
pub const PAUSE: &str = "shardwise:pause";
const RECORD: &str = "shardwise:record";
const FENCE: &str = "shardwise:fence";
const DOCUMENT: &str = "shardwise:document";

const LIBRARY: &str = include_str!("lua/library.lua");
const WRITE: &str = include_str!("lua/write.lua");
const FENCES: &str = include_str!("lua/fences.lua");

/// How a transaction ended, if the connection held and no command failed.
#[derive(PartialEq, Eq)]
pub enum Ending {
    Done,
    /// A key that it watched had changed, so nothing ran.
    Overtaken,
    /// The server is full, so nothing ran.
    Full,
}

pub fn keys_and_values(record: &Record) -> [String; 6] {
    [
        RECORD.into(),
        record.to_json(),
        FENCE.into(),
        format!("{} {}", record.fence, record.issued),
        DOCUMENT.into(),
        record.document.clone(),
    ]
}

pub fn read(home: &Redis) -> Result<Option<Stored>> {
    let has_library = has_library(home)?;
    let (token, record, fence, document): (_, Option<String>, Option<String>, Option<String>) =
        (home.link).call(command!("MGET", TOKEN, RECORD, FENCE, DOCUMENT))?;
    match (token, record) {
        (Some(token), Some(record)) if has_library && fence.is_some() && document.is_some() => {
            home.remnant.replace(None);
            let record = Record::from_json(&record).map_err(|error| error.at(&home.home))?;
            Ok(Some(Stored { token, record }))
        }
        (token, _) => {
            home.remnant.replace(Some(token));
            Ok(None)
        }
    }
}

fn has_library(home: &Redis) -> Result<bool> {
    let list = |libraries: Vec<Value>| !libraries.is_empty();
    let found = (home.link).call(command!("FUNCTION", "LIST", "LIBRARYNAME", "shardwise"));
    found.map(list).map_err(|error| match error.kind {
        Kind::Refused => Error::refused(format_args!("{error}; the fence needs FUNCTION")),
        _ => error,
    })
}

pub fn install(home: &Redis, seen: Option<&str>, record: &Record) -> Result<()> {
    let remnant = home.remnant.take().flatten();
    home.watch(seen.or(remnant.as_deref()), &[])?;
    let mut commands = transaction();
    commands.add(&[b"FUNCTION", b"LOAD", b"REPLACE", LIBRARY.as_bytes()]);
    let token = [b"MSET", TOKEN.as_bytes(), home.token.as_bytes()];
    commands.add_with(&token, &keys_and_values(record));
    home.execute(commands)?;
    home.require_done()
}

pub fn uninstall(home: &Redis) -> Result<()> {
    // A server's databases share its functions, and another of them may be a home too.
    let others = home.link.info()?.other_databases(home.database());
    let fences: u64 = home.link.call(command!("EVAL", FENCES, "0"; &others))?;
    let token = home.remnant.take().unwrap_or(Some(home.token.clone()));
    let mut commands = transaction();
    commands.add_with(&[b"DEL"], &[TOKEN, PAUSE, RECORD, FENCE, DOCUMENT]);
    if fences == 0 && has_library(home)? {
        commands.add(&[b"FUNCTION", b"DELETE", b"shardwise"]);
    }
    home.watch(token.as_deref(), &[])?;
    home.execute(commands)?;
    home.require_done()
}

/// Starts the commands for [`Redis::execute`].
pub fn transaction() -> Commands {
    std::mem::take(command!("MULTI"))
}

impl Redis {
    /// Runs an action of `write.lua`, if the home holds `token`.
    pub(super) fn act(&self, token: &str, action: &str, more: &[impl AsRef<[u8]>]) -> Result<()> {
        let outcome: String =
            (self.link).call(command!("EVAL", WRITE, "0", token, action; more))?;
        match &*outcome {
            "done" => Ok(()),
            "late" => Err(self.pause_ran_out()),
            "lost" => Err(self.lost_fence()),
            _ => Err(Error::superseded()),
        }
    }

    pub(super) fn pause_ran_out(&self) -> Error {
        let message = "the pause ran out before the last changes were copied; --max-pause sets it";
        self.error(Kind::Busy, message)
    }

    fn lost_fence(&self) -> Error {
        self.error(Kind::Changed, "the fence has gone, as after FLUSHALL")
    }

    /// Makes the next transaction run only if the home still holds `token`, and none of `keys` has
    /// changed. Tracking leaves a transaction's writes out, which it does not do for a script's.
    pub(super) fn watch(&self, token: Option<&str>, keys: &[&[u8]]) -> Result<()> {
        let mut commands = Commands::default();
        commands.add(&[b"UNWATCH"]);
        commands.add_with(&[b"WATCH", TOKEN.as_bytes()], keys);
        commands.add(&[b"GET", TOKEN.as_bytes()]);
        match self.link.call::<Option<String>>(&commands)? {
            held if held.as_deref() == token => Ok(()),
            Some(_) => Err(Error::superseded()),
            None => Err(self.lost_fence()),
        }
    }

    /// Sends a transaction, and does not wait for its [`ending`](Self::ending).
    pub(super) fn execute(&self, mut transaction: Commands) -> Result<()> {
        self.link.send(transaction.add(&[b"EXEC"]))
    }

    pub(super) fn ending(&self) -> Result<Ending> {
        let mut replies = self.link.replies()?;
        let outcome = replies.pop().expect("EXEC has a reply");
        let results = outcome
            .as_sequence()
            .unwrap_or(std::slice::from_ref(&outcome));
        match replies.iter().chain(results).find_map(|reply| match reply {
            Value::ServerError(error) => Some(error),
            _ => None,
        }) {
            // If the server filled up after the last command was queued, EXEC gives the cause.
            Some(error) if error.code() == "OOM" => Ok(Ending::Full),
            Some(error) if error.details().is_some_and(|cause| cause.contains("OOM ")) => {
                Ok(Ending::Full)
            }
            Some(error)
                if error
                    .details()
                    .is_some_and(|cause| cause.contains("DUMP payload")) =>
            {
                Err(self.error(Kind::Refused, super::check::OLDER))
            }
            Some(error) => Err(explained(error).at(&self.home)),
            None if outcome == Value::Nil => Ok(Ending::Overtaken),
            None => Ok(Ending::Done),
        }
    }

    /// Reads the ending of a transaction that watched only the token.
    pub(super) fn require_done(&self) -> Result<()> {
        match self.ending()? {
            Ending::Done => Ok(()),
            Ending::Full => Err(self.error(Kind::Refused, super::check::FULL)),
            Ending::Overtaken => self
                .watch(Some(&self.token), &[])
                .and(Err(Error::superseded())),
        }
    }
}
