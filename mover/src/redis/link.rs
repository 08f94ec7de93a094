//! One connection, whose replies may be read later, and whose tracking messages go to a spool.

use std::io;
use std::sync::{Arc, Mutex, MutexGuard, Weak};
use std::time::Duration;

use redis::{Client, Connection, FromRedisValue, PushKind, ServerError, Value};

use super::commands::{Commands, command};
use super::connect;
use super::info::Info;
use super::spool::Spool;
use crate::error::{Error, Kind, Result};

const HEARTBEAT: Duration = Duration::from_millis(100);
/// A read that has a deadline fails when the process is stopped and continued, as by Ctrl-Z.
const INTERRUPTED: &str = "the mover was stopped while it waited for a reply";

pub struct Link {
    home: String,
    wire: Arc<Mutex<Wire>>,
}

struct Wire {
    connection: Connection,
    /// The replies that the server still owes.
    owed: usize,
    spool: Spool,
    /// After a failure, replies may be out of step and changes may be missing, so it is final.
    failure: Option<Error>,
}

impl Link {
    pub fn open(home: &str, client: &Client) -> Result<Self> {
        let wire = Arc::new(Mutex::new(Wire {
            connection: connect::open(client).map_err(|error| error.at(home))?,
            owed: 0,
            spool: Spool::default(),
            failure: None,
        }));
        let weak = Arc::downgrade(&wire);
        std::thread::spawn(move || keep_reading(&weak));
        let home = home.into();
        Ok(Self { home, wire })
    }

    fn with_wire<T>(&self, act: impl FnOnce(&mut Wire) -> Result<T>) -> Result<T> {
        (lock(&self.wire).attempt(act)).map_err(|error| error.at(&self.home))
    }

    /// Replies to earlier commands that nobody has read are thrown away.
    pub fn send(&self, commands: &Commands) -> Result<()> {
        self.with_wire(|wire| wire.send(commands))
    }

    /// The replies to what was last sent, with the server's errors among them.
    pub fn replies(&self) -> Result<Vec<Value>> {
        self.with_wire(Wire::replies)
    }

    /// The last reply to what was last sent. An error in any reply is a failure.
    pub fn reply<T: FromRedisValue>(&self) -> Result<T> {
        let mut last = Value::Nil;
        for reply in self.replies()? {
            last = self.accept(reply)?;
        }
        self.parse(last)
    }

    pub fn call<T: FromRedisValue>(&self, commands: &Commands) -> Result<T> {
        self.send(commands)?;
        self.reply()
    }

    /// The replies to one command for each key.
    pub fn call_each<T: FromRedisValue>(&self, name: &str, keys: &[&[u8]]) -> Result<Vec<T>> {
        let mut commands = Commands::default();
        for key in keys {
            commands.add(&[name.as_bytes(), key]);
        }
        self.send(&commands)?;
        let replies = self.replies()?.into_iter();
        (replies.map(|reply| self.parse(self.accept(reply)?))).collect()
    }

    pub fn info(&self) -> Result<Info> {
        self.call(command!("INFO")).map(Info::new)
    }

    fn accept(&self, reply: Value) -> Result<Value> {
        match reply {
            Value::ServerError(error) => Err(explained(&error).at(&self.home)),
            reply => Ok(reply),
        }
    }

    pub fn parse<T: FromRedisValue>(&self, reply: Value) -> Result<T> {
        // The crate's message would show the reply, which may be a user's value.
        let unknown = |_| Error::refused("the server gave a reply of an unknown form");
        T::from_redis_value(reply).map_err(|error| unknown(error).at(&self.home))
    }

    pub fn with_spool<T>(&self, act: impl FnOnce(&mut Spool) -> Result<T>) -> Result<T> {
        self.with_wire(|wire| act(&mut wire.spool))
    }
}

pub fn explained(error: &ServerError) -> Error {
    let (code, details) = (error.code(), error.details().unwrap_or_default());
    match code {
        "LOADING" | "BUSY" | "MASTERDOWN" => Error::new(Kind::Broken, details),
        "READONLY" => Error::refused(super::check::REPLICA),
        "OOM" => Error::refused(super::check::FULL),
        _ => Error::refused(format_args!(
            "the server refused a command: {code} {details}"
        )),
    }
}

fn lock(wire: &Mutex<Wire>) -> MutexGuard<'_, Wire> {
    wire.lock().expect("no thread panics with the connection")
}

/// While the mover works at other homes, tracking's messages would fill this server's memory, and
/// its `timeout` would close the connection.
fn keep_reading(wire: &Weak<Mutex<Wire>>) {
    loop {
        std::thread::sleep(HEARTBEAT);
        let Some(wire) = wire.upgrade() else {
            return;
        };
        let mut wire = lock(&wire);
        if wire.owed == 0 {
            // The failure is kept for the next call.
            let _ = wire.attempt(Wire::beat);
        }
    }
}

impl Wire {
    fn attempt<T>(&mut self, act: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        match &self.failure {
            Some(failure) => Err(failure.clone()),
            None => act(self).inspect_err(|error| self.failure = Some(error.clone())),
        }
    }

    fn beat(&mut self) -> Result<()> {
        self.send(command!("PING"))?;
        match self.replies() {
            // After a failed read, the crate skips the reply that was due, which nobody needs here.
            Err(error) if error.message == INTERRUPTED => self.owed = 0,
            replies => drop(replies?),
        }
        Ok(())
    }

    fn send(&mut self, commands: &Commands) -> Result<()> {
        self.replies()?;
        if commands.count > 0 {
            (self.connection.send_packed_command(&commands.bytes)).map_err(broken)?;
        }
        self.owed = commands.count;
        Ok(())
    }

    fn replies(&mut self) -> Result<Vec<Value>> {
        let mut replies = Vec::with_capacity(self.owed);
        while replies.len() < self.owed {
            match self.connection.recv_response().map_err(broken)? {
                Value::Push { kind, data } => self.keep_changes(&kind, &data)?,
                reply => replies.push(reply),
            }
        }
        self.owed = 0;
        Ok(replies)
    }

    /// A flush of any database comes with no keys, and is left out. A flush of this home takes the
    /// token with it, which stops the move.
    fn keep_changes(&mut self, kind: &PushKind, data: &[Value]) -> Result<()> {
        if let (PushKind::Invalidate, [Value::Array(keys)]) = (kind, data) {
            for key in keys {
                if let Value::BulkString(key) = key {
                    self.spool.push(key)?;
                }
            }
        }
        Ok(())
    }
}

fn broken(error: redis::RedisError) -> Error {
    type Cause = Arc<dyn std::error::Error + Send + Sync>;
    let cause = std::error::Error::source(&error);
    let cause = cause.and_then(|cause| cause.downcast_ref::<Cause>()?.downcast_ref());
    match cause.map(io::Error::kind) {
        Some(io::ErrorKind::Interrupted) => Error::new(Kind::Broken, INTERRUPTED),
        _ if error.is_timeout() => Error::new(Kind::Broken, "the server did not answer in time"),
        _ => Error::new(Kind::Broken, format_args!("the connection broke: {error}")),
    }
}
