//! What the protocol needs of a database. An item is one row, or one Redis key.

use std::time::Duration;

use crate::error::Result;
use crate::record::{Record, Scope};

/// The connections of one mover to one home.
///
/// A store is opened with the mover's token. Every write checks, atomically, that the home still
/// holds that token, and fails with `Superseded` if it does not. A store never connects again by
/// itself after a failure: it fails with `Broken`, and the protocol starts over. Its errors name
/// the home.
pub trait Store: Sized {
    /// What the report calls the items.
    const ITEMS: &'static str;

    /// `None` if the home has no fence, or has lost a part of it.
    fn read(&self) -> Result<Option<Stored>>;

    /// Puts this mover's token in place of `seen`, and in place of no other.
    fn claim(&self, seen: &str) -> Result<()>;

    /// Installs or repairs the fence, with `record` and this mover's token. `seen` is the token that
    /// [`read`](Self::read) gave, and no other is replaced.
    fn install(&self, seen: Option<&str>, record: &Record) -> Result<()>;

    fn uninstall(&self) -> Result<()>;

    /// Replaces the record, with no pause. The fence stays where it is.
    fn write(&self, record: &Record) -> Result<()>;

    /// Leaves a value that only this very store shows, not a replica, and that goes by itself.
    fn leave_mark(&self, mark: u64) -> Result<()>;

    fn has_mark(&self, mark: u64) -> Result<bool>;

    /// Learns which of the home's data the scope covers. It comes before every call below.
    fn inspect(&self, scope: &Scope) -> Result<()>;

    /// Refuses whatever would stop a move among these homes, and changes nothing.
    fn check(homes: &[(&Self, Role)]) -> Result<()>;

    /// Visits each key with a number of its items. A key may be visited several times.
    fn survey(&self, visit: &mut dyn FnMut(&[u8], u64)) -> Result<()>;

    /// Returns once every later change is sure to be captured. The record is already `moving`.
    fn capture(&self) -> Result<Capture>;

    /// Gives the homes what they need besides the items that move.
    fn prepare(homes: &[(&Self, Role)]) -> Result<()>;

    /// Copies the items that have a destination. No destination has any of them.
    fn copy(&self, keys: Keys<'_>, transfer: &Transfer<'_, Self>) -> Result<()>;

    /// Removes the items of the keys that `is_doomed` picks, and counts them.
    fn remove(
        &self,
        keys: Keys<'_>,
        is_doomed: &dyn Fn(&[u8]) -> bool,
        meter: &dyn Meter,
    ) -> Result<u64>;

    /// Removes what was handed over. A store that cannot refuse a write round the fence calls `look`,
    /// which fails if the capture holds one, and removes only what has not changed since.
    fn drop_left(
        &self,
        has_left: &dyn Fn(&[u8]) -> bool,
        _look: &dyn Fn() -> Result<()>,
        meter: &dyn Meter,
    ) -> Result<u64> {
        self.remove(Keys::All, has_left, meter)
    }

    /// Copies the present state of what is in the capture, takes exactly those entries out of it,
    /// and counts them. It covers every change that was acknowledged before the call. After a
    /// failure, the entries are still there.
    fn catch_up(&self, transfer: &Transfer<'_, Self>) -> Result<u64>;

    /// Shows what is in the capture, and leaves it there.
    fn peek(&self, notice: &dyn Fn(Change<'_>)) -> Result<()>;

    /// Compares the items that have a destination with their copies, by content, and copies again
    /// what differs. It may catch up. What is still in the capture is not a difference.
    fn reconcile(&self, transfer: &Transfer<'_, Self>) -> Result<Comparison>;

    /// Holds services back, and returns once none is at work. The store itself ends the pause
    /// within `--max-pause` of its start. `Busy` says why it could not begin.
    fn pause(&self) -> Result<()>;

    /// Makes sure that the `recipients` still hold their copies and can take over. Then raises the
    /// fence, stores `record` and ends the pause in one commit, and gives the pause's length.
    /// `Busy` means that the pause had run out, and nothing was committed.
    fn commit(&self, record: &Record, recipients: &[&Self]) -> Result<Duration>;

    /// Ends a pause with no commit. If this fails, the pause runs out.
    fn resume(&self);

    /// Returns once all that was written would outlast a restart, if the home persists at all.
    fn persist(&self) -> Result<()>;

    /// `token` is the one that the home holds.
    fn activity(&self, token: &str) -> Result<Activity>;
}

#[derive(Clone, Debug)]
pub struct Stored {
    /// One word that no other token has, a space, and who the mover is.
    pub token: String,
    pub record: Record,
}

/// The first word of a token, which suits the name of a connection.
pub fn token_id(token: &str) -> &str {
    token.split_once(' ').map_or(token, |(id, _)| id)
}

/// Where a home stands when it is checked or prepared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// It serves keys, and `init` is about to install or repair its fence.
    Unfenced,
    /// It serves keys, so its fence must be whole.
    Serving,
    /// It serves no key yet, and the move installs its fence.
    Joining,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Capture {
    /// The home keeps it, so it holds what changed while no mover was there.
    Durable,
    /// It began with this connection, so earlier copies are of no use.
    Fresh,
}

/// Where to look for items. A list spares the search for them.
#[derive(Clone, Copy)]
pub enum Keys<'a> {
    All,
    Listed(&'a [Vec<u8>]),
}

/// What leaves one home, and where it goes.
pub struct Transfer<'a, S> {
    pub homes: &'a [&'a S],
    /// The homes, as places in `homes`, that may hold copies from this one.
    pub targets: &'a [usize],
    /// The place in `homes` that a key goes to, if it leaves this home.
    pub destination: &'a dyn Fn(&[u8]) -> Option<usize>,
    /// Is told of every entry that is taken out of the capture, whether its key leaves or not.
    pub notice: &'a dyn Fn(Change<'_>),
    pub meter: &'a dyn Meter,
}

/// An entry of the capture. The mover's own writes make none.
#[derive(Clone, Copy)]
pub struct Change<'a> {
    pub key: &'a [u8],
    /// Whether something was stored, and not only deleted or expired.
    pub is_write: bool,
    /// Who made the change, if it is known to have gone round the fence.
    pub outsider: Option<&'a str>,
}

pub struct Comparison {
    pub items: u64,
    /// Names what differed. The comparison is repeated until this is empty.
    pub differing: Vec<String>,
}

pub struct Activity {
    /// The entries in the capture, if the home itself keeps them.
    pub backlog: Option<u64>,
    pub mover_is_connected: bool,
}

/// Shows progress, and holds the work to `--max-rate`.
pub trait Meter {
    /// The most items to handle between two calls of [`advance`](Self::advance).
    fn chunk_size(&self) -> usize {
        50_000
    }

    /// Follows each chunk, outside any write's transaction, since it may sleep.
    fn advance(&self, items: u64);
}

/// For catching up, which must outrun the services.
pub struct Unmetered;

impl Meter for Unmetered {
    fn advance(&self, _: u64) {}
}
