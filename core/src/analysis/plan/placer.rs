//! The part of a plan that routes keys, and so may run on many threads.

use super::moved_copies::CopyTally;
use crate::analysis::lookup::{Lookup, checked_weights, each_key};
use crate::analysis::places::NumberedRouter;
use crate::error::memory;
use crate::{Keys, Result, Router};

/// Routes batches for a [`Plan`](super::Plan), on any number of threads.
#[derive(Clone)]
pub struct PlanPlacer {
    /// These routers come from [`by_node`](Router::by_node): `old` and `new` for one owner, and
    /// `replicated` for all the replicas.
    pub(super) old: NumberedRouter,
    pub(super) new: NumberedRouter,
    pub(super) replicated: [Router; 2],
    pub(super) lookup: Lookup,
}

/// Routed keys, for [`Plan::record`](super::Plan::record).
pub struct PlanBatch {
    pub(super) old: Vec<u32>,
    pub(super) new: Vec<u32>,
    /// Whether either router pins each key. Empty if neither has a pin.
    pub(super) pinned: Vec<bool>,
    pub(super) old_copies: Vec<u32>,
    pub(super) new_copies: Vec<u32>,
    pub(super) weights: Option<Vec<f64>>,
}

impl PlanPlacer {
    /// Does the costly part of [`Plan::add`](super::Plan::add).
    pub fn place(&self, keys: &(impl Keys + ?Sized)) -> Result<PlanBatch> {
        let Self {
            old,
            new,
            replicated,
            lookup,
        } = self;
        let copies = |side: &NumberedRouter, router| -> Result<_> {
            let shards = lookup.copies(router, keys)?;
            Ok(CopyTally::sorted_ids(
                side,
                shards,
                lookup.replicas.unwrap_or(1),
            ))
        };
        let mut pinned = Vec::new();
        if old.router.has_pins() || new.router.has_pins() {
            each_key(keys, |key| {
                let is_pinned = old.router.is_pinned(key) || new.router.is_pinned(key);
                memory::push(&mut pinned, is_pinned)
            })?;
        }
        Ok(PlanBatch {
            pinned,
            old: lookup.shards(&old.router, keys)?,
            new: lookup.shards(&new.router, keys)?,
            old_copies: copies(old, &replicated[0])?,
            new_copies: copies(new, &replicated[1])?,
            weights: None,
        })
    }

    /// Does the costly part of [`Plan::add_weighted`](super::Plan::add_weighted).
    pub fn place_weighted(
        &self,
        keys: &(impl Keys + ?Sized),
        weights: &[f64],
    ) -> Result<PlanBatch> {
        let weights = Some(checked_weights(weights, keys.count())?);
        Ok(PlanBatch {
            weights,
            ..self.place(keys)?
        })
    }

    /// The routers whose names or numbers [`moves`](Self::moves) means. Not a stable interface.
    #[doc(hidden)]
    pub fn routers(&self) -> [&Router; 2] {
        [&self.old.router, &self.new.router]
    }

    /// Each moving key's index in the batch, its shard in the old router, and in the new. Between
    /// two routers with names, these are indexes into their `nodes`.
    pub fn moves(&self, batch: &PlanBatch) -> impl Iterator<Item = (usize, u32, u32)> {
        let shards = batch.old.iter().zip(&batch.new).enumerate();
        shards
            .map(|(index, (&old, &new))| (index, old, new))
            .filter(|&(_, old, new)| self.old.id(old) != self.new.id(new))
    }
}
