//! Each rule of the specification is needed: a run that is harmless with it does harm without it.

use std::cell::RefCell;
use std::rc::Rc;

use shardwise::Router;
use shardwise::internal::ClusterDocument;

use super::faults::{Fault, at_every_step, many_seeds};
use super::memory::{Fate, Server};
use super::services::Service;
use super::stage::{Command, Stage, TOPOLOGIES, keys, run_to};
use super::{DUTY_OFF, Duty, Harmless, RULE_OFF};
use crate::protocol::{Rule, Until};
use crate::store::Capture;

const TWO: &str = TOPOLOGIES[1];
const THREE: &str = TOPOLOGIES[2];

fn stage() -> Stage {
    Stage::new(1, TWO, Capture::Durable)
}

/// `faults.rs` shows that its own runs are harmless, so only the other half is repeated here.
#[track_caller]
fn harms_without(rule: Rule, run: impl Fn() -> Harmless) {
    RULE_OFF.set(Some(rule));
    println!(
        "without {rule:?}: {}",
        run().expect_err("no harm came of it")
    );
    RULE_OFF.set(None);
}

#[track_caller]
fn harms_if_neglected(duty: Duty, run: impl Fn() -> Harmless) {
    DUTY_OFF.set(Some(duty));
    println!(
        "without {duty:?}: {}",
        run().expect_err("no harm came of it")
    );
    DUTY_OFF.set(None);
}

/// A service starts with this document. It may be refused, and must not be served wrongly.
fn serve_with(stage: &mut Stage, document: &str) -> Harmless {
    for key in keys() {
        stage.services = vec![Service::new(document)];
        stage.services[0].route(key);
        stage.services[0].send(&stage.network, &mut stage.ledger, false)?;
    }
    Ok(())
}

#[test]
fn rule_1_a_home_refuses_an_old_epoch() {
    harms_if_neglected(Duty::RefusesAnOldEpoch, || at_every_step(Fault::Killed));
}

#[test]
fn rule_1_a_home_refuses_an_epoch_that_no_mover_issued() {
    let edited = || {
        serve_with(
            &mut stage(),
            r#"{"epoch": 2, "fenced": true, "algorithm": "jump", "nodes": ["a", "b"]}"#,
        )
    };
    edited().unwrap();
    harms_if_neglected(Duty::RefusesAnUnissuedEpoch, edited);
}

#[test]
fn rule_1_a_home_without_its_fence_refuses_everything_until_init_repairs_it() {
    let lost = || {
        let mut stage = stage();
        let old = stage.file().to_json();
        stage.must(&run_to(THREE))?;
        stage.server("a").stored = None;
        serve_with(&mut stage, &old)?;
        assert!(
            stage
                .carry_out(&run_to(TWO))?
                .unwrap_err()
                .message
                .contains("lost its fence")
        );
        stage.must(&Command::Init)?;
        serve_with(&mut stage, &old)?;
        stage.require_service()
    };
    lost().unwrap();
    harms_if_neglected(Duty::RefusesAllWithoutAFence, lost);
}

#[test]
fn rule_2_the_homes_are_the_authority() {
    let stale = || {
        let mut stage = stage();
        let old = stage.file();
        stage.must(&run_to(THREE))?;
        let _ = stage.finish(stage.start(&run_to(TWO), old))?;
        stage.require_service()?;
        assert_eq!(*stage.in_force().from(), Router::from_json(THREE).unwrap());
        stage.require_exact()
    };
    stale().unwrap();
    harms_without(Rule::HomesAreTheAuthority, stale);
}

#[test]
fn rule_3_the_store_ends_a_pause_and_a_late_commit_fails() {
    harms_if_neglected(Duty::EndsAPauseByItself, || at_every_step(Fault::Killed));
    harms_if_neglected(Duty::FailsALateCommit, || at_every_step(Fault::Frozen));
}

#[test]
fn rule_4_each_write_checks_the_token_and_a_claim_is_followed_by_a_read() {
    harms_if_neglected(Duty::ChecksTheToken, || {
        at_every_step(Fault::FrozenAndReplaced)
    });
    harms_without(Rule::ReadAgainAfterClaiming, many_seeds);
}

#[test]
fn rule_5_what_has_handed_over_is_left_alone_and_moves_do_not_overlap() {
    harms_without(Rule::HandedOverIsLeftAlone, || at_every_step(Fault::Killed));
    harms_without(Rule::NoMoveBeforeTheDrop, many_seeds);
}

#[test]
fn rule_6_earlier_and_spoiled_copies_do_not_survive() {
    harms_without(Rule::EarlierCopiesGo, || at_every_step(Fault::Killed));
    harms_without(Rule::SpoiledCopiesAreRedone, many_seeds);
}

fn restart(stage: &Stage, name: &str) {
    let mut server = stage.server(name);
    *server = server
        .disk
        .take()
        .map_or_else(Server::default, |disk| *disk);
}

#[test]
fn rule_7_nothing_is_dropped_before_both_sides_have_persisted() {
    let restarted = || {
        let mut stage = stage();
        stage.services.clear();
        let held = stage.server("a").data.len();
        let mut process = stage.start(&run_to(THREE), stage.file());
        while stage.server("a").data.len() == held {
            assert!(stage.step(&mut process, Fate::Answered)?.is_none());
        }
        drop(process);
        restart(&stage, "c");
        stage.must(&Command::Init)?;
        stage.must(&run_to(THREE))?;
        stage.require_exact()
    };
    restarted().unwrap();
    harms_without(Rule::PersistBeforeTheDrop, restarted);
}

#[test]
fn a_home_that_restarts_after_a_move_accepts_its_last_epoch() {
    let mut stage = stage();
    stage.services.clear();
    stage.must(&run_to(THREE)).unwrap();
    restart(&stage, "c");
    stage.services = vec![Service::new(&stage.file().to_json())];
    stage.require_service().unwrap();
}

#[test]
fn rule_7_nothing_is_dropped_once_a_new_home_has_gone_back_in_time() {
    let mut stage = stage();
    stage.services.clear();
    let before = [
        stage.server("a").data.clone(),
        stage.server("b").data.clone(),
    ];
    let next = Router::from_json(THREE).unwrap();
    stage.must(&Command::Run(next, Until::HandedOver)).unwrap();
    restart(&stage, "c");

    assert!(
        stage
            .must(&run_to(THREE))
            .unwrap_err()
            .contains("lost its fence")
    );
    stage.must(&Command::Init).unwrap();
    stage.must(&run_to(THREE)).unwrap();
    assert_eq!(
        [
            stage.server("a").data.clone(),
            stage.server("b").data.clone()
        ],
        before
    );
}

#[test]
fn rule_7_data_that_is_out_of_place_is_kept() {
    let with_stray = || {
        let mut stage = stage();
        let (two, three) = (
            Router::from_json(TWO).unwrap(),
            Router::from_json(THREE).unwrap(),
        );
        let candidates = (0..).map(|number| format!("stray-{number}").into_bytes());
        let mut of_b = candidates
            .filter(|key| [&two, &three].map(|side| side.node(&key[..]).unwrap()) == ["b"; 2]);
        let key = of_b.next().unwrap();
        stage.server("a").data.insert(key.clone(), vec![0]);
        stage.strays.push(("a", key));
        stage.must(&run_to(THREE))?;
        stage.require_exact()
    };
    with_stray().unwrap();
    harms_without(Rule::StraysAreKept, with_stray);
}

/// A cluster whose home `b` is also reached as `d`, and the topology that uses that address.
fn with_second_address() -> (Stage, &'static str) {
    let mut stage = stage();
    let servers = &mut Rc::get_mut(&mut stage.network).unwrap().servers;
    let b: Rc<RefCell<Server>> = servers["b"].clone();
    servers.insert("d".into(), b);
    (stage, r#"{"nodes": ["a", {"name": "b", "address": "d"}]}"#)
}

fn require_new_address(stage: &mut Stage, next: &str) -> Harmless {
    stage.must(&run_to(next))?;
    Rc::get_mut(&mut stage.network).unwrap().servers.remove("b");
    stage.require_service()?;
    stage.require_exact()
}

#[test]
fn rule_8_another_address_of_one_store_is_taken_in_with_no_copy() {
    let readdress = || {
        let (mut stage, next) = with_second_address();
        require_new_address(&mut stage, next)
    };
    readdress().unwrap();
    harms_without(Rule::OneStoreIsNotTwo, readdress);
}

#[test]
fn rule_8_a_change_of_address_may_be_killed_at_any_step() {
    for at in 0..40 {
        let (mut stage, next) = with_second_address();
        let mut process = stage.start(&run_to(next), stage.file());
        let has_ended =
            (0..at).any(|_| stage.step(&mut process, Fate::Answered).unwrap().is_some());
        assert!(has_ended || at < 39, "the loop covers every step");
        drop(process);
        require_new_address(&mut stage, next).unwrap();
    }
}

#[test]
fn rule_9_what_would_stop_a_move_stops_it_while_it_can_be_cancelled() {
    let doomed = || {
        let mut stage = stage();
        stage.server("b").cannot_commit = true;
        stage.carry_out(&run_to(THREE))?.unwrap_err();
        stage.must(&Command::Cancel)?;
        stage.require_exact()
    };
    doomed().unwrap();
    harms_without(Rule::CheckBeforeAnyHandoff, doomed);
}

#[test]
fn every_home_accepts_an_epoch_before_any_commits_it() {
    harms_without(Rule::IssueBeforeTheCommit, || at_every_step(Fault::Killed));
}

#[test]
fn the_fence_is_removed_only_between_moves() {
    let mut stage = stage();
    let next = Router::from_json(THREE).unwrap();
    stage
        .must(&Command::Run(next.clone(), Until::Copied))
        .unwrap();
    assert!(
        stage
            .must(&Command::Remove)
            .unwrap_err()
            .contains("under way")
    );

    stage.must(&run_to(THREE)).unwrap();
    let epoch = stage.file().epoch();
    stage.must(&Command::Remove).unwrap();
    assert_eq!(stage.file(), ClusterDocument::steady(epoch + 1, next));
    assert!(
        ["a", "b", "c"]
            .iter()
            .all(|name| stage.server(name).stored.is_none())
    );
}
