//! Things going wrong: each fault at every step of a move, and all of them at random.

use rand::RngExt;
use shardwise::Router;

use super::Harmless;
use super::memory::{Fate, MAX_PAUSE};
use super::services::Service;
use super::stage::{Command, Process, Stage, TOPOLOGIES, keys, run_to};
use crate::protocol::Until;
use crate::store::Capture;

const CAPTURES: [Capture; 2] = [Capture::Durable, Capture::Fresh];

#[derive(Clone, Copy, Debug)]
pub enum Fault {
    Killed,
    /// It wakes after its pause has run out, and is still the only mover.
    Frozen,
    /// It wakes after another mover has finished the move and made the next.
    FrozenAndReplaced,
    /// It wakes after another has cancelled the move, if that was still possible.
    FrozenAndCancelled,
    Network(Fate),
}

/// `Ok(false)` if the move has fewer steps than `at`.
fn fault_at(
    stage: &mut Stage,
    from: &str,
    to: &str,
    fault: Fault,
    at: u64,
) -> Result<bool, String> {
    let mut process = stage.start(&run_to(to), stage.file());
    for _ in 0..at {
        if stage.step(&mut process, Fate::Answered)?.is_some() {
            return Ok(false);
        }
    }
    let ends_well = |outcome: crate::error::Result<()>| {
        outcome.map_err(|error| format!("the mover gave up: {error}"))
    };
    match fault {
        Fault::Killed => {
            drop(process);
            stage.require_service()?;
            stage.must(&run_to(to))?;
        }
        Fault::Frozen => {
            stage.require_service()?;
            ends_well(stage.finish(process)?)?;
        }
        Fault::FrozenAndReplaced => {
            stage.must(&run_to(to))?;
            stage.must(&run_to(from))?;
            let _ = stage.finish(process)?;
        }
        Fault::FrozenAndCancelled => {
            let _ = stage.carry_out(&Command::Cancel)?;
            let _ = stage.finish(process)?;
            stage.finish_the_move()?;
        }
        Fault::Network(fate) => {
            let outcome = match stage.step(&mut process, fate)? {
                Some(outcome) => outcome,
                None => stage.finish(process)?,
            };
            // A connection that fails before the first claim is reported, and not tried again.
            if outcome.is_err() {
                stage.must(&run_to(to))?;
            }
            stage.deliver_delayed();
        }
    }
    stage.require_service()?;
    stage.require_exact().map(|()| true)
}

pub fn at_every_step(fault: Fault) -> Harmless {
    for (from, to) in [(0, 1), (1, 2), (2, 3), (3, 4), (1, 5)] {
        let (from, to) = (TOPOLOGIES[from], TOPOLOGIES[to]);
        for capture in CAPTURES {
            for at in 0.. {
                let outcome = fault_at(&mut Stage::new(at, from, capture), from, to, fault, at);
                let place = format!("{fault:?} at step {at}, from {from} to {to}, {capture:?}");
                if !outcome.map_err(|harm| format!("{place}: {harm}"))? {
                    assert!(at > 50, "a move has many steps");
                    break;
                }
            }
        }
    }
    Ok(())
}

/// Writes to a copy, as a job that scans a whole home might.
fn spoil_a_copy(stage: &mut Stage) {
    let document = stage.in_force();
    let key = keys()
        .nth(stage.random.random_range(..keys().count()))
        .unwrap();
    let home = document.home_of(&key).unwrap();
    let Some(next) = document.to().map(|to| to.node(&key[..]).unwrap()) else {
        return;
    };
    // Within the pause, nothing can tell such a write from one that came just after the handoff.
    let is_paused = stage.server(home).is_paused(stage.network.now.get());
    if next != home && !is_paused && stage.server(next).data.contains_key(&key) {
        stage.server(next).change(&key, Some(vec![u64::MAX]));
    }
}

fn any_command(stage: &mut Stage) -> Command {
    let any = Router::from_json(TOPOLOGIES[stage.random.random_range(..TOPOLOGIES.len())]).unwrap();
    let next = stage
        .in_force()
        .to()
        .cloned()
        .filter(|_| stage.random.random_ratio(4, 5));
    match stage.random.random_range(0..12) {
        0 => Command::Init,
        1 => Command::Cancel,
        2 => Command::Run(next.unwrap_or(any), Until::Copied),
        3 => Command::Run(next.unwrap_or(any), Until::HandedOver),
        _ => Command::Run(next.unwrap_or(any), Until::Done),
    }
}

/// Up to three movers at once, of any command and with old files, among every kind of fault.
pub fn chaos(seed: u64) -> Harmless {
    let start = TOPOLOGIES[seed as usize / 2 % TOPOLOGIES.len()];
    let mut stage = Stage::new(seed, start, CAPTURES[seed as usize % 2]);
    let mut files = vec![stage.file()];
    // Each mover, with the time at which it wakes.
    let mut movers: Vec<(Process, u64)> = Vec::new();
    for _ in 0..1500 {
        let now = stage.network.now.get();
        let is_still = movers.iter().all(|&(_, wakes)| wakes > now);
        if movers.len() < 3
            && stage
                .random
                .random_ratio(1, if is_still { 10 } else { 150 })
        {
            files.push(stage.file());
            let is_stale = stage.random.random_ratio(1, 5);
            let file = if is_stale {
                stage.random.random_range(..files.len())
            } else {
                files.len() - 1
            };
            let command = any_command(&mut stage);
            movers.push((stage.start(&command, files[file].clone()), now));
        }
        match stage.random.random_range(0..200) {
            0 => stage.deliver_delayed(),
            1 => {
                let file = &files[stage.random.random_range(..files.len())];
                stage.services[0] = Service::new(&file.to_json());
            }
            2..6 => spoil_a_copy(&mut stage),
            _ => {}
        }
        let place = stage.random.random_range(..movers.len().max(1));
        let Some((process, wakes)) = movers.get_mut(place).filter(|(_, wakes)| *wakes <= now)
        else {
            stage.tick()?;
            continue;
        };
        let fate = match stage.random.random_range(0..900) {
            0 => Fate::RequestLost,
            1 => Fate::ReplyLost,
            2 => Fate::Delayed,
            _ => Fate::Answered,
        };
        if stage.random.random_ratio(1, 200) {
            *wakes = now + stage.random.random_range(..3 * MAX_PAUSE);
        }
        if stage.step(process, fate)?.is_some() || stage.random.random_ratio(1, 400) {
            movers.remove(place);
        }
    }
    stage.require_service()?;
    stage.finish_the_move()?;
    for (process, _) in movers {
        let _ = stage.finish(process)?;
    }
    stage.deliver_delayed();
    stage.finish_the_move()?;
    stage.require_service()?;
    stage.require_exact()
}

pub fn many_seeds() -> Harmless {
    let seeds = std::env::var("SEEDS").map_or(1_000, |seeds| seeds.parse().unwrap());
    (0..seeds).try_for_each(|seed| chaos(seed).map_err(|harm| format!("seed {seed}: {harm}")))
}

#[test]
fn a_mover_may_be_killed_at_any_step() {
    at_every_step(Fault::Killed).unwrap();
}

#[test]
fn a_mover_may_freeze_and_wake_at_any_step() {
    for fault in [
        Fault::Frozen,
        Fault::FrozenAndReplaced,
        Fault::FrozenAndCancelled,
    ] {
        at_every_step(fault).unwrap();
    }
}

#[test]
fn any_request_or_reply_may_be_lost_or_late() {
    for fate in [Fate::RequestLost, Fate::ReplyLost, Fate::Delayed] {
        at_every_step(Fault::Network(fate)).unwrap();
    }
}

#[test]
fn nothing_is_lost_among_several_movers_and_every_fault() {
    many_seeds().unwrap();
}
