//! `run`: the whole move, from wherever it stands.

use shardwise::Router;
use shardwise::internal::ClusterDocument;

use super::copier::Copier;
use super::homes::{Home, Homes};
use super::plan::{Census, Plan, homes_of};
use super::{Mover, Rule, World, readdress};
use crate::error::{Result, refuse};
use crate::record::Record;
use crate::report::{MoveReport, Outcome};
use crate::store::{Capture, Role, Store};

/// How far a run goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Until {
    Checked,
    Copied,
    HandedOver,
    Done,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Progress {
    NotBegun,
    UnderWay,
    Finished,
}

impl<W: World> Mover<'_, W> {
    pub fn run(&self, next: &Router, until: Until) -> Result<MoveReport> {
        ClusterDocument::fenced(0, next.clone())?;
        let mut report = MoveReport::new(W::Store::ITEMS);
        self.persevere(|| {
            let mut homes = Homes::find(self)?;
            // A mistyped command is refused before it takes the homes from a mover at work.
            self.progress(&homes, next)?;
            homes_of(next).try_for_each(|name| homes.require_answer(name))?;
            if until != Until::Checked {
                homes.claim()?;
            }
            report.outcome = self.go_on(&mut homes, next, until, &mut report)?;
            report.epoch = homes.document.epoch();
            Ok(())
        })?;
        Ok(report)
    }

    fn progress(&self, homes: &Homes<'_, W>, next: &Router) -> Result<Progress> {
        homes.require_reached(|_| true)?;
        homes.require_genuine_file()?;
        homes.require_whole(|name| homes.is_serving(name))?;
        let (document, path) = (&homes.document, &self.path);
        match document.to() {
            Some(to) if to == next => Ok(Progress::UnderWay),
            Some(_) if !Rule::NoMoveBeforeTheDrop.holds() => Ok(Progress::NotBegun),
            Some(to) => refuse!(
                "a move to another topology, {}, is under way; finish it with that topology after \
                 --to, or see what can be done: shardwise-move status {path}",
                to.fingerprint()
            ),
            None if document.from() == next => Ok(Progress::Finished),
            None if *document == self.file => Ok(Progress::NotBegun),
            None => refuse!(
                "{path} has epoch {}, and the homes have epoch {}, so the topology after --to may \
                 be out of date too; to bring {path} up to date, run: shardwise-move init {path}",
                self.file.epoch(),
                document.epoch()
            ),
        }
    }

    fn go_on(
        &self,
        homes: &mut Homes<'_, W>,
        next: &Router,
        until: Until,
        report: &mut MoveReport,
    ) -> Result<Outcome> {
        let progress = self.progress(homes, next)?;
        if progress == Progress::Finished {
            if until != Until::Checked {
                homes.settle()?;
            }
            return Ok(Outcome::Done);
        }
        for name in homes_of(next) {
            homes.invite(name)?;
        }
        if progress == Progress::UnderWay {
            homes.require_distinct()?;
        } else if let Some(readdressed) = readdress::if_same_stores(homes, next, until)? {
            report.readdressed = readdressed;
            return Ok(match until {
                Until::Checked => Outcome::DryRun,
                _ => Outcome::Done,
            });
        }

        let plan = Plan::new(homes, homes.document.from(), next)?;
        let census = check(homes, &plan, progress)?;
        for (home, census) in homes.reached.iter().zip(&census) {
            let line = report.home(&home.name);
            line.leaving = census.leaving.max(line.leaving);
            line.out_of_place = census.strays.items;
        }
        self.world.reach("checked");
        if until == Until::Checked {
            return Ok(Outcome::DryRun);
        }
        begin(homes, next, progress)?;

        let copier = Copier::new(homes, &plan);
        self.copy(homes, &copier, &census, progress, report)?;
        if until == Until::Copied && !copier.pending().is_empty() {
            return Ok(Outcome::Copied);
        }
        for source in copier.pending() {
            self.hand_over(homes, &copier, source, report)?;
        }
        if until != Until::Done {
            // A capture that ends with this mover may hold a write that went round the fence.
            for &source in &plan.sources {
                copier.catch_up(homes, source)?;
            }
            return Ok(Outcome::HandedOver);
        }
        self.drop_old(homes, &copier, &plan, report)?;
        homes.advance(ClusterDocument::fenced(
            homes.document.epoch() + 1,
            next.clone(),
        )?)?;
        Ok(Outcome::Done)
    }

    /// Captures, copies and compares at every home, before any hands over.
    fn copy(
        &self,
        homes: &Homes<'_, W>,
        copier: &Copier<'_>,
        census: &[Census],
        progress: Progress,
        report: &mut MoveReport,
    ) -> Result<()> {
        let mut captures = Vec::new();
        for home in &homes.reached {
            (self.world).begin(&format!("Waiting for older work at {}", home.name), None);
            captures.push(self.when_free(&mut report.waits, || home.store.capture())?);
        }
        self.world.reach("captured");
        let sources = copier.pending();
        if sources.is_empty() {
            return Ok(());
        }
        self.when_free(&mut report.waits, || W::Store::prepare(&roles(homes)))?;
        let begin = |task, source: usize| {
            let name = &homes.reached[source].name;
            (self.world).begin(&format!("{task} {name}"), Some(census[source].leaving));
        };
        for &source in &sources {
            // The comparison copies what an interrupted run left out.
            if progress == Progress::UnderWay && captures[source] == Capture::Durable {
                copier.mark_copied(source);
            } else {
                begin("Copying from", source);
                copier.copy(homes, source, progress == Progress::NotBegun)?;
            }
        }
        self.world.reach("copied");
        for &source in &sources {
            begin("Comparing the copies of", source);
            report.home(&homes.reached[source].name).leaving = copier.compare(homes, source)?;
        }
        self.world.reach("compared");
        Ok(())
    }

    fn hand_over(
        &self,
        homes: &mut Homes<'_, W>,
        copier: &Copier<'_>,
        source: usize,
        report: &mut MoveReport,
    ) -> Result<()> {
        let (name, old) = (homes.reached[source].name.clone(), &homes.document);
        self.world.begin(&format!("Handing over {name}"), None);
        let (from, to) = (old.from().clone(), old.to().expect("a move is under way"));
        let moved = [old.moved(), std::slice::from_ref(&name)].concat();
        let document = ClusterDocument::handoff(old.epoch() + 1, from, to.clone(), moved)?;
        if Rule::IssueBeforeTheCommit.holds() {
            homes.issue()?;
        }
        self.world.reach("issued");

        let (home, stores) = (&homes.reached[source], homes.stores());
        let record = home.record().expect("every home is fenced by now");
        let record = Record {
            fence: document.epoch(),
            guarded: true,
            droppable: true,
            ..record.with_document(&name, &document)
        };
        let within_pause = || {
            self.world.reach("paused");
            copier.drain(homes, source)?;
            self.world.reach("drained");
            let recipients: Vec<_> = copier.recipients(source).map(|at| stores[at]).collect();
            home.store.commit(&record, &recipients)
        };
        let pause = self.when_free(&mut report.waits, || {
            copier.past_collisions(homes, || {
                copier.converge(homes)?;
                home.store.pause()?;
                within_pause().inspect_err(|_| home.store.resume())
            })
        })?;
        report.home(&name).pause_ms = Some(pause.as_micros() as f64 / 1000.0);
        copier.mark_handed_over(source);
        if let Some(stored) = &mut homes.reached[source].stored {
            stored.record = record;
        }
        self.world.reach("committed");
        homes.publish(document)?;
        self.world.reach("published");
        Ok(())
    }

    /// Rule 7.
    fn drop_old(
        &self,
        homes: &Homes<'_, W>,
        copier: &Copier<'_>,
        plan: &Plan,
        report: &mut MoveReport,
    ) -> Result<()> {
        if Rule::PersistBeforeTheDrop.holds() {
            homes.persist()?;
        }
        self.world.reach("dropping");
        for &source in &plan.sources {
            let home = &homes.reached[source];
            let line = report.home(&home.name);
            if !home.record().is_some_and(|record| record.droppable) {
                line.out_of_place += line.leaving;
                continue;
            }
            copier.catch_up(homes, source)?;
            (self.world).begin(&format!("Dropping from {}", home.name), Some(line.leaving));
            let has_left = |key: &[u8]| match Rule::StraysAreKept.holds() {
                true => plan.destination(source, key).is_some(),
                false => plan.homes_of(key).is_ok_and(|(_, to)| to != source),
            };
            let look = || copier.catch_up(homes, source).map(drop);
            line.dropped += home.store.drop_left(&has_left, &look, self.world)?;
        }
        self.world.reach("dropped");
        Ok(())
    }
}

fn roles<'a, W: World>(homes: &'a Homes<'_, W>) -> Vec<(&'a W::Store, Role)> {
    homes.roles(|name| match homes.is_serving(name) {
        true => Role::Serving,
        false => Role::Joining,
    })
}

/// Whether the home has no fence of this move's, so that nothing in it can be a copy.
fn needs_fence<W: World>(homes: &Homes<'_, W>, home: &Home<W::Store>, progress: Progress) -> bool {
    !homes.is_serving(&home.name) && (progress == Progress::NotBegun || homes.has_lost_state(home))
}

/// Refuses whatever would stop the move later (rule 9), and counts what moves. It changes nothing.
fn check<W: World>(homes: &Homes<'_, W>, plan: &Plan, progress: Progress) -> Result<Vec<Census>> {
    let ours = homes.require_genuine_file()?;
    homes.mover.world.begin("Checking the homes", None);
    homes.inspect(&ours.scope)?;
    if homes.document.moved().len() < plan.sources.len() && Rule::CheckBeforeAnyHandoff.holds() {
        W::Store::check(&roles(homes))?;
    }
    let census = plan.census(homes)?;
    for (
        home,
        Census {
            arriving, strays, ..
        },
    ) in homes.reached.iter().zip(&census)
    {
        let (name, items) = (&home.name, W::Store::ITEMS);
        if needs_fence(homes, home, progress) {
            if let Some(theirs) = home
                .record()
                .filter(|theirs| theirs.cluster != ours.cluster)
                && (ClusterDocument::from_json(theirs.document.as_bytes())?.homes())
                    .any(|listed| listed == name)
            {
                refuse!("{name} is a home of another cluster; mend the address after --to");
            }
            if let Some(found) = [arriving, strays].iter().find(|found| found.items > 0) {
                refuse!(
                    "the new home {name} already holds {items}, such as those of the key {}; mend \
                     its address, or empty it",
                    found.example
                );
            }
        } else if progress == Progress::NotBegun && arriving.items > 0 {
            refuse!(
                "{name} holds {} {items} that belong elsewhere, such as those of the key {}, and \
                 the move would write over them; put them where they belong, or delete them",
                arriving.items,
                arriving.example
            );
        }
    }
    Ok(census)
}

/// Fences the new homes, and puts the move's document in force, which starts the capture.
fn begin<W: World>(homes: &mut Homes<'_, W>, next: &Router, progress: Progress) -> Result<()> {
    let ours = homes.require_genuine_file()?.clone();
    for place in 0..homes.reached.len() {
        let home = &homes.reached[place];
        if needs_fence(homes, home, progress) {
            let record = Record::new(&ours.cluster, &home.name, &homes.document, &ours.scope);
            homes.install(place, record)?;
        }
    }
    if progress == Progress::UnderWay {
        homes.settle()?;
    } else {
        let (epoch, from) = (homes.document.epoch() + 1, homes.document.from().clone());
        homes.advance(ClusterDocument::handoff(
            epoch,
            from,
            next.clone(),
            Vec::new(),
        )?)?;
    }
    homes.mover.world.reach("begun");
    Ok(())
}
