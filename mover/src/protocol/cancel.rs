//! `cancel`: giving a move up before its first handoff.

use shardwise::internal::ClusterDocument;

use super::homes::Homes;
use super::plan::Plan;
use super::{Mover, World};
use crate::error::{Result, refuse};
use crate::report::{FenceReport, Fencing};
use crate::store::{Keys, Store};

impl<W: World> Mover<'_, W> {
    pub fn cancel(&self) -> Result<FenceReport> {
        let mut outcome = Fencing::NothingToCancel;
        self.persevere(|| {
            let mut homes = Homes::find(self)?;
            self.require_cancellable(&homes)?;
            homes.claim()?;
            self.require_cancellable(&homes)?;
            if let Some(to) = homes.document.to().cloned() {
                outcome = Fencing::Cancelled;
                self.remove_copies(&mut homes, &to)?;
                let (epoch, from) = (homes.document.epoch() + 1, homes.document.from().clone());
                homes.advance(ClusterDocument::fenced(epoch, from)?)?;
            } else {
                homes.settle()?;
            }
            Ok(FenceReport::new(outcome, &homes.document))
        })
    }

    /// Only an old home can commit a handoff, so a move is cancelled even if a new home is gone.
    fn require_cancellable(&self, homes: &Homes<'_, W>) -> Result<()> {
        if let Some(home) = homes.document.moved().first() {
            refuse!(
                "{home} has handed over, so the move cannot be cancelled; finish it with \
                 shardwise-move run, and then move back to the old topology"
            );
        }
        homes.require_reached(|name| homes.is_serving(name))?;
        homes.require_genuine_file()?;
        homes.require_whole(|name| homes.is_serving(name))
    }

    fn remove_copies(&self, homes: &mut Homes<'_, W>, to: &shardwise::Router) -> Result<()> {
        for (_, error) in &homes.unreached {
            (self.world).warn(&format!(
                "{error}; its copies stay, so empty it before it joins"
            ));
        }
        // What a home without this move's fence holds is not known to be a copy.
        let reached = std::mem::take(&mut homes.reached).into_iter();
        homes.reached = reached.filter(|home| !homes.has_lost_state(home)).collect();
        homes.inspect(&homes.require_genuine_file()?.scope)?;
        let plan = Plan::new(homes, homes.document.from(), to)?;
        for &target in &plan.targets {
            let home = &homes.reached[target];
            (self.world).begin(&format!("Removing the copies at {}", home.name), None);
            let is_copy = |key: &[u8]| plan.origin(target, key).is_some();
            home.store.remove(Keys::All, &is_copy, self.world)?;
        }
        Ok(())
    }
}
