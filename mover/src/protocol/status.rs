//! `status`: what the homes hold. It changes nothing.

use serde_json::value::RawValue;

use super::homes::{Home, Homes};
use super::plan::homes_of;
use super::{Mover, World};
use crate::error::{Result, refuse};
use crate::report::{HomeStatus, Stage, StatusReport};
use crate::store::Store;

impl<W: World> Mover<'_, W> {
    pub fn status(&self) -> Result<StatusReport> {
        let homes = Homes::find(self)?;
        if homes.latest_record().is_none() {
            homes.require_reached(|_| true)?;
            refuse!(
                "no home of {0} has a fence; run: shardwise-move init {0}",
                self.path
            );
        }
        let document = &homes.document;
        let mut report = StatusReport {
            epoch: document.epoch(),
            document: RawValue::from_string(document.to_json()).expect("the core writes JSON"),
            phase: document.phase().name(),
            file_is_current: self.file == *document,
            mover: None,
            homes: Vec::new(),
        };
        for home in &homes.reached {
            let mut backlog = None;
            if let Some(stored) = &home.stored {
                let activity = home.store.activity(&stored.token)?;
                backlog = activity.backlog.filter(|_| stored.record.moving);
                if activity.mover_is_connected {
                    report.mover = stored.token.split_once(' ').map(|(_, who)| who.into());
                }
            }
            report.homes.push(HomeStatus {
                home: home.name.clone(),
                stage: stage(&homes, home),
                backlog,
                error: None,
            });
        }
        for (name, error) in &homes.unreached {
            report.homes.push(HomeStatus {
                home: name.clone(),
                stage: Stage::Unreachable,
                backlog: None,
                error: Some(error.to_string()),
            });
        }
        Ok(report)
    }
}

fn stage<W: World>(homes: &Homes<'_, W>, home: &Home<W::Store>) -> Stage {
    let document = &homes.document;
    if homes.has_lost_state(home) {
        Stage::Unfenced
    } else if document.to().is_none() {
        Stage::Steady
    } else if document.moved().contains(&home.name) {
        Stage::HandedOver
    } else if homes_of(document.from()).any(|name| name == home.name) {
        Stage::Capturing
    } else {
        Stage::Receiving
    }
}
