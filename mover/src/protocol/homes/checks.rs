//! What a command requires of the homes and of FILE before it changes anything.

use super::{Home, Homes};
use crate::error::{Error, Kind, Result, refuse};
use crate::protocol::{Rule, World};
use crate::record::{Record, Scope};
use crate::store::Store;

impl<W: World> Homes<'_, W> {
    pub(super) fn require_one_cluster(&self) -> Result<()> {
        let mut fenced = (self.reached.iter()).filter_map(|home| Some((home, home.record()?)));
        if let Some((first, record)) = fenced.next()
            && let Some((other, _)) = fenced.find(|(_, other)| other.cluster != record.cluster)
        {
            let (first, other, path) = (&first.name, &other.name, &self.mover.path);
            refuse!("{first} and {other} belong to different clusters; is {path} the right file?");
        }
        Ok(())
    }

    pub(super) fn require_right_names(&self) -> Result<()> {
        for home in &self.reached {
            let Some(record) = home.record().filter(|record| record.home != home.name) else {
                continue;
            };
            // A change of address that was interrupted leaves the old name for a while.
            let is_old_name = record.epoch < self.document.epoch()
                && self.document.homes().all(|name| name != record.home);
            if !is_old_name {
                refuse!(
                    "the connection for {} reaches the home {}; mend the address or --connect",
                    home.name,
                    record.home
                );
            }
        }
        Ok(())
    }

    pub fn inspect(&self, scope: &Scope) -> Result<()> {
        (self.reached.iter()).try_for_each(|home| home.store.inspect(scope))
    }

    /// Fails if a home did not answer, unless the command can do without it.
    pub fn require_reached(&self, is_needed: impl Fn(&str) -> bool) -> Result<()> {
        match self.unreached.iter().find(|(name, _)| is_needed(name)) {
            None => Ok(()),
            Some((name, error)) if error.kind == Kind::Broken => Err(Error::new(
                Kind::Broken,
                format_args!("{error} (if it has another address now, add --connect '{name}=URL')"),
            )),
            Some((_, error)) => Err(error.clone()),
        }
    }

    /// Refuses a FILE that no mover wrote. One that is only old passes.
    pub fn require_genuine_file(&self) -> Result<&Record> {
        let (file, path) = (&self.mover.file, &self.mover.path);
        let Some(record) = self.latest_record() else {
            refuse!("no home of {path} has a fence; run: shardwise-move init {path}");
        };
        if !file.is_fenced() {
            refuse!(
                "{path} is not fenced, so it is not the live file; give the file that init wrote, \
                 and a new topology only after --to"
            );
        }
        if file.epoch() >= self.document.epoch() && *file != self.document {
            refuse!(
                "{path} is not the document that the homes hold at epoch {}, so it was edited; \
                 keep the edit in another file for --to, and restore {path} from version control \
                 or from the \"document\" that this prints: shardwise-move status {path} --json",
                self.document.epoch()
            );
        }
        Ok(record)
    }

    /// Whether the home has no fence, or lacks a write that it acknowledged to a mover.
    pub fn has_lost_state(&self, home: &Home<W::Store>) -> bool {
        let moved = self.document.moved();
        let began = self.document.epoch() - moved.len() as u64;
        home.record().is_none_or(|record| {
            record.issued < self.document.epoch()
                || (moved.contains(&home.name) && record.fence <= began)
        })
    }

    pub fn require_whole(&self, is_needed: impl Fn(&str) -> bool) -> Result<()> {
        let mut needed = self.reached.iter().filter(|home| is_needed(&home.name));
        match needed.find(|home| self.has_lost_state(home)) {
            None => Ok(()),
            Some(home) => refuse!(
                "{} has lost its fence, or has gone back to an earlier state; once its data is \
                 right, run: shardwise-move init {}",
                home.name,
                self.mover.path
            ),
        }
    }

    /// The pairs of places that are one store (rule 8), the lower place first.
    pub fn aliases(&self) -> Result<Vec<(usize, usize)>> {
        if !Rule::OneStoreIsNotTwo.holds() {
            return Ok(Vec::new());
        }
        let stores = self.stores();
        let marks: Vec<u64> = (stores.iter().map(|_| self.mover.world.fresh_value())).collect();
        for (store, &mark) in stores.iter().zip(&marks) {
            store.leave_mark(mark)?;
        }
        let mut pairs = Vec::new();
        for second in 0..stores.len() {
            for first in 0..second {
                if stores[first].has_mark(marks[second])?
                    && stores[second].has_mark(marks[first])?
                {
                    pairs.push((first, second));
                }
            }
        }
        Ok(pairs)
    }

    pub fn refuse_alias(&self, (first, second): (usize, usize)) -> Error {
        let (first, second) = (&self.reached[first].name, &self.reached[second].name);
        Error::refused(format_args!(
            "{first} and {second} are one store; give each store one address"
        ))
    }

    pub fn require_distinct(&self) -> Result<()> {
        let pair = self.aliases()?.into_iter().next();
        pair.map_or(Ok(()), |pair| Err(self.refuse_alias(pair)))
    }
}
