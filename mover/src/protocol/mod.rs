//! The handoff protocol, written once for every store. It does no I/O of its own: the program and
//! the simulation each give it a [`World`]. The numbered rules are those of `docs/spec/mover.md`.

mod cancel;
mod copier;
mod homes;
mod init;
mod plan;
mod readdress;
mod run;
mod status;

use std::cell::RefCell;
use std::collections::HashMap;
use std::time::Duration;

use shardwise::internal::ClusterDocument;

pub use run::Until;

use crate::error::{Error, Kind, Result};
use crate::store::{Meter, Store};

/// With a second between two, these outlast the restart of a server.
const RECONNECTIONS: u32 = 60;
const FRESH_COMPARISONS: u32 = 3;

/// All that lies outside the protocol.
pub trait World: Meter {
    type Store: Store;

    fn connect(&self, home: &str, token: &str) -> Result<Self::Store>;

    /// Replaces FILE, unless that has the same epoch or a higher one.
    fn replace_file(&self, document: &ClusterDocument) -> Result<()>;

    /// A number that no other call, of any mover, has given.
    fn fresh_value(&self) -> u64;

    /// The user, host and process.
    fn identity(&self) -> String;

    /// The time since any fixed moment.
    fn now(&self) -> Duration;

    fn sleep(&self, time: Duration);

    /// Names the work that the meter counts from now on.
    fn begin(&self, task: &str, items: Option<u64>);

    fn warn(&self, message: &str);

    /// Tests stop the mover here.
    fn reach(&self, step: &str);
}

/// One run of the program.
pub struct Mover<'a, W> {
    world: &'a W,
    /// FILE, as it was when the command began.
    file: ClusterDocument,
    /// FILE's path, for the commands that messages suggest.
    path: String,
    max_pause: Duration,
    /// One for each attempt, so that a late write from a broken connection changes nothing.
    tokens: RefCell<Vec<String>>,
    /// The token that each home held before this mover first claimed it.
    replaced: RefCell<HashMap<String, String>>,
}

impl<'a, W: World> Mover<'a, W> {
    pub fn new(world: &'a W, file: ClusterDocument, path: &str, max_pause: Duration) -> Self {
        Self {
            world,
            file,
            path: path.into(),
            max_pause,
            tokens: RefCell::default(),
            replaced: RefCell::default(),
        }
    }

    /// Runs a command from its start until it ends. A command finds out from the homes how far it
    /// has come, so going on after a failure is the same as being run again.
    fn persevere<T>(&self, mut command: impl FnMut() -> Result<T>) -> Result<T> {
        let (mut reconnections, mut comparisons) = (0, 0);
        loop {
            let error = match command() {
                Err(error) => error,
                done => return done,
            };
            // A home that is down from the start is more likely a mistake than a restart.
            let has_begun = !self.replaced.borrow().is_empty();
            match error.kind {
                Kind::Broken if has_begun && reconnections < RECONNECTIONS => reconnections += 1,
                Kind::Changed if comparisons < FRESH_COMPARISONS => comparisons += 1,
                _ => return Err(error),
            }
            self.world.warn(&format!("{error}; starting again"));
            self.world.sleep(Duration::from_secs(1));
        }
    }

    /// Repeats a step that could not get a lock in time, and notes why in `waits`.
    fn when_free<T>(
        &self,
        waits: &mut Vec<String>,
        mut step: impl FnMut() -> Result<T>,
    ) -> Result<T> {
        const PATIENCE: Duration = Duration::from_secs(120);
        let deadline = self.world.now() + PATIENCE;
        let mut rest = Duration::from_millis(100);
        loop {
            match step() {
                Err(Error {
                    kind: Kind::Busy,
                    message,
                    ..
                }) if self.world.now() < deadline => {
                    if !waits.contains(&message) {
                        self.world.warn(&format!("{message}; trying again"));
                        waits.push(message);
                    }
                }
                done => return done,
            }
            // Services run freely for longer and longer between two tries.
            self.world.sleep(rest);
            rest = (rest * 2).min(Duration::from_secs(5));
        }
    }

    fn new_token(&self) -> String {
        let token = format!(
            "{:016x} {}",
            self.world.fresh_value(),
            self.world.identity()
        );
        self.tokens.borrow_mut().push(token.clone());
        token
    }
}

/// The rules that the simulation switches off, one at a time, to show the harm that each prevents.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    HomesAreTheAuthority,
    ReadAgainAfterClaiming,
    HandedOverIsLeftAlone,
    NoMoveBeforeTheDrop,
    EarlierCopiesGo,
    SpoiledCopiesAreRedone,
    PersistBeforeTheDrop,
    StraysAreKept,
    OneStoreIsNotTwo,
    CheckBeforeAnyHandoff,
    IssueBeforeTheCommit,
}

impl Rule {
    fn holds(self) -> bool {
        #[cfg(test)]
        return crate::simulation::holds(self);
        #[cfg(not(test))]
        true
    }
}
