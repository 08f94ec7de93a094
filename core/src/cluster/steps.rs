//! The steps of a migration by dual writes, which lead from one document to the next.

use super::document::{ClusterDocument, epoch_at_limit};
use super::fence::with_nothing_down;
use crate::error::limits::{MAX_EPOCH, MAX_JSON_BYTES, MAX_OWNERS};
use crate::{Error, Phase, Result, Router};

/// What can follow once a migration has begun.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// Back from `switch` to `copy`.
    Copy,
    /// From `copy` to `switch`.
    Switch,
    /// From `switch` to the new topology alone.
    Done,
    /// From `copy` to the old topology alone.
    Cancelled,
}

impl ClusterDocument {
    /// The document that begins a migration to `to`, or `None` if that is under way or done.
    pub fn begin(&self, to: &Router) -> Result<Option<Self>> {
        self.require_no_fence()?;
        if self.to().unwrap_or(&self.from) == to {
            return Ok(None);
        }
        if self.to.is_some() {
            return Err(Error::topology(
                "another migration is under way; finish or cancel it first",
            ));
        }
        let begun = self.next(Phase::Copy, &self.from, Some(to))?;
        begun.require_homes()?;
        // Later steps are a few bytes longer, and they must all be readable.
        const SPARE_BYTES: usize = 256;
        if self.from.to_json().len() + to.to_json().len() + SPARE_BYTES > MAX_JSON_BYTES {
            return Err(Error::limit(format_args!(
                "the two topologies together are over {} MiB of JSON",
                MAX_JSON_BYTES >> 20
            )));
        }
        Ok(Some(begun))
    }

    /// The document after `step`, or `None` if there is nothing to change. Skipping one is refused.
    pub fn step(&self, step: Step) -> Result<Option<Self>> {
        self.require_no_fence()?;
        let refuse = |message| Err(Error::topology(message));
        let Some(to) = self.to() else {
            return match step {
                Step::Done | Step::Cancelled => Ok(None),
                Step::Copy | Step::Switch => {
                    refuse("no migration is under way; begin one with --to")
                }
            };
        };
        let next = match (self.phase, step) {
            (Phase::Copy, Step::Switch) => self.next(Phase::Switch, &self.from, Some(to)),
            (Phase::Copy, Step::Cancelled) => {
                let steady = self.next(Phase::Steady, &self.from, None);
                steady.map(|steady| Self {
                    was_cancelled: true,
                    ..steady
                })
            }
            (Phase::Switch, Step::Copy) => self.next(Phase::Copy, &self.from, Some(to)),
            (Phase::Switch, Step::Done) => self.next(Phase::Steady, to, None),
            (_, Step::Copy | Step::Switch) => return Ok(None),
            (_, Step::Done) => {
                return refuse(
                    "done cannot follow copy: a service that reloads late would read old homes \
                     that the others no longer write; go to switch first",
                );
            }
            (_, Step::Cancelled) => {
                return refuse(
                    "cancelled cannot follow switch: a service that reloads late would read new \
                     homes that the others no longer write; go back to copy first",
                );
            }
        };
        next.map(Some)
    }

    /// Why `step` is no repeat of the step that ended the last migration, if it is the other ending.
    pub fn other_ending(&self, step: Step) -> Option<&'static str> {
        match (self.phase, step, self.was_cancelled) {
            _ if self.is_fenced() => None,
            (Phase::Steady, Step::Done, true) => Some(
                "the last migration was not done: it was cancelled, and the old topology is in \
                 force; begin it again with --to",
            ),
            (Phase::Steady, Step::Cancelled, false) => Some(
                "nothing was cancelled: no migration is under way, and none is recorded as \
                 cancelled; to undo one that is done, begin another with --to",
            ),
            _ => None,
        }
    }

    /// Refuses a migration that would fail routes which work today. Every route asks both
    /// topologies, so even reads would fail, as soon as a service loads the document.
    ///
    /// The operator may vouch for the services' `replicas`, and for their keys.
    pub fn require_same_routes(
        &self,
        replicas: Option<usize>,
        are_keys_checked: bool,
    ) -> Result<()> {
        let Some(to) = self.to() else {
            return Ok(());
        };
        if !are_keys_checked && to.may_refuse_keys_of(&self.from) {
            return Err(Error::topology(
                "the new topology refuses some keys that the old one takes, and their routes would \
                 fail at once, reads too; pass your keys through shardwise route with the new \
                 topology, and if it takes them all, add --keys-checked",
            ));
        }
        let (old, new) = (most_replicas(&self.from)?, most_replicas(to)?);
        let advice = match replicas {
            Some(replicas) if replicas > new => "lower the services' count first",
            None if old > new => "give the count that your services pass, as in --replicas 1",
            _ => return Ok(()),
        };
        Err(Error::topology(format_args!(
            "the new topology takes replicas up to {new}, and the old one up to {old}, so a route \
             with more than {new} would fail at once, reads too; {advice}"
        )))
    }

    fn next(&self, phase: Phase, from: &Router, to: Option<&Router>) -> Result<Self> {
        if self.epoch == MAX_EPOCH {
            return Err(epoch_at_limit());
        }
        Ok(Self {
            epoch: self.epoch + 1,
            phase,
            from: from.clone(),
            to: to.cloned(),
            fence: None,
            was_cancelled: false,
        })
    }

    /// Refuses to go on with a document that only the mover may replace.
    pub fn require_no_fence(&self) -> Result<()> {
        match self.is_fenced() {
            true => Err(Error::topology(
                "the document is fenced, so its homes hold it and only shardwise-move may replace \
                 it; write the next topology to another file, and pass that to shardwise-move run",
            )),
            false => Ok(()),
        }
    }
}

/// The greatest `replicas` that a route in this topology takes.
fn most_replicas(router: &Router) -> Result<usize> {
    if router.has_table() {
        return Ok(MAX_OWNERS);
    }
    let all_up = with_nothing_down(router)?;
    let taken = (1..=MAX_OWNERS).rfind(|&count| all_up.require_replicas(count).is_ok());
    Ok(taken.unwrap_or(1))
}
