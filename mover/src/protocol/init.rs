//! `init` and `remove`: putting the fence into the homes, and taking it out.

use shardwise::internal::ClusterDocument;

use super::homes::Homes;
use super::plan::Plan;
use super::{Mover, World};
use crate::error::{Result, refuse};
use crate::record::{Record, Scope};
use crate::report::{FenceReport, Fencing};
use crate::store::{Role, Store};

impl<W: World> Mover<'_, W> {
    pub fn init(&self, given: &Scope) -> Result<FenceReport> {
        self.persevere(|| {
            let mut homes = Homes::find(self)?;
            homes.require_reached(|_| true)?;
            let scope = self.scope_for(&homes, given)?;
            self.check_for_init(&homes, &scope)?;

            let checked = homes.document.clone();
            homes.claim()?;
            if homes.document != checked {
                refuse!("a mover is at work; run this command again when it has ended");
            }
            if !checked.is_fenced() {
                homes.document =
                    ClusterDocument::fenced(checked.epoch() + 1, checked.from().clone())?;
            }
            for (place, record) in self.records_for(&homes, &scope) {
                homes.install(place, record)?;
            }
            homes.settle()?;
            Ok(FenceReport::new(Fencing::Fenced, &homes.document))
        })
    }

    fn scope_for(&self, homes: &Homes<'_, W>, given: &Scope) -> Result<Scope> {
        let (file, path) = (&self.file, &self.path);
        let Some(record) = homes.latest_record() else {
            if file.to().is_some() {
                refuse!("{path} holds a migration; finish or cancel that first");
            }
            ClusterDocument::fenced(0, file.from().clone())?;
            return Ok(given.clone());
        };
        // An init that was interrupted has fenced some homes, and not yet FILE.
        let is_half_done = file.to().is_none()
            && homes.document.to().is_none()
            && file.from() == homes.document.from()
            && file.epoch() < homes.document.epoch();
        if !is_half_done {
            homes.require_genuine_file()?;
        }
        let (old, scope) = (&record.scope, record.scope.extended(given));
        if record.moving && (scope.keys != old.keys || scope.pattern != old.pattern) {
            refuse!(
                "--key and --match cannot change during a move, since the drop would delete what \
                 was never copied; finish or cancel the move first"
            );
        }
        Ok(scope)
    }

    fn check_for_init(&self, homes: &Homes<'_, W>, scope: &Scope) -> Result<()> {
        self.world.begin("Checking the homes", None);
        homes.require_distinct()?;
        homes.inspect(scope)?;
        W::Store::check(&homes.roles(|name| match homes.is_serving(name) {
            true => Role::Unfenced,
            false => Role::Joining,
        }))?;
        let from = homes.document.from();
        let plan = Plan::new(homes, from, homes.document.to().unwrap_or(from))?;
        for (home, census) in homes.reached.iter().zip(plan.census(homes)?) {
            if census.strays.items == 0 {
                continue;
            }
            let problem = format!(
                "{} holds {} {} that {} puts elsewhere, such as those of the key {}",
                home.name,
                census.strays.items,
                W::Store::ITEMS,
                self.path,
                census.strays.example
            );
            // A cluster that is fenced already must be able to repair a fence, whatever it holds.
            if homes
                .latest_record()
                .is_none_or(|record| record.scope != *scope)
            {
                refuse!(
                    "{problem}; mend the topology, or leave other programs' data out with --ignore \
                     or --match"
                );
            }
            self.world.warn(&problem);
        }
        Ok(())
    }

    /// What each home must hold, with those that lost their state last.
    fn records_for(&self, homes: &Homes<'_, W>, scope: &Scope) -> Vec<(usize, Record)> {
        let cluster = match homes.latest_record() {
            Some(record) => record.cluster.clone(),
            None => format!("{:016x}", self.world.fresh_value()),
        };
        let all = || homes.reached.iter();
        let is_any_lost = all().any(|home| homes.has_lost_state(home));
        let is_any_guarded = all().any(|home| home.record().is_some_and(|record| record.guarded));
        let record_of = |(home, place): (&super::homes::Home<W::Store>, usize)| {
            let fresh = Record::new(&cluster, &home.name, &homes.document, scope);
            let record = match home.record().filter(|_| !homes.has_lost_state(home)) {
                None => Record {
                    guarded: is_any_guarded,
                    ..fresh
                },
                // After a loss, what was handed over may be the only copy of something (rule 7).
                Some(old) => Record {
                    fence: old.fence,
                    guarded: old.guarded,
                    droppable: old.droppable && fresh.moving && !is_any_lost,
                    ..fresh
                },
            };
            (place, record)
        };
        let mut records: Vec<_> = all().zip(0..).map(record_of).collect();
        records.sort_by_key(|&(place, _)| homes.has_lost_state(&homes.reached[place]));
        records
    }

    pub fn remove(&self) -> Result<FenceReport> {
        self.persevere(|| {
            let mut homes = Homes::find(self)?;
            self.require_removable(&homes)?;
            homes.claim()?;
            self.require_removable(&homes)?;
            // If this is interrupted, the next run finds the other homes through FILE.
            self.world.replace_file(&homes.document)?;
            for home in &homes.reached {
                self.when_free(&mut Vec::new(), || home.store.uninstall())?;
            }
            let (epoch, router) = (homes.document.epoch() + 1, homes.document.from().clone());
            let document = ClusterDocument::steady(epoch, router);
            self.world.replace_file(&document)?;
            Ok(FenceReport::new(Fencing::Removed, &document))
        })
    }

    fn require_removable(&self, homes: &Homes<'_, W>) -> Result<()> {
        homes.require_reached(|_| true)?;
        if homes.latest_record().is_some() {
            homes.require_genuine_file()?;
        } else if !self.file.is_fenced() {
            refuse!("{} is not fenced, so there is nothing to remove", self.path);
        }
        if homes.document.to().is_some() {
            refuse!(
                "a move is under way; to finish or cancel it first, see: shardwise-move status {}",
                self.path
            );
        }
        Ok(())
    }
}
