//! What each command ends by saying, as text and as JSON.

use std::fmt::{self, Display, Formatter};

use serde::Serialize;
use serde_json::value::RawValue;
use shardwise::internal::{ClusterDocument, escaped};

#[derive(Debug, Serialize)]
pub struct MoveReport {
    pub epoch: u64,
    pub outcome: Outcome,
    pub homes: Vec<HomeReport>,
    pub readdressed: Vec<Readdressed>,
    /// Why a lock or a pause had to be tried again.
    pub waits: Vec<String>,
    #[serde(skip)]
    items: &'static str,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Outcome {
    DryRun,
    Copied,
    HandedOver,
    Done,
}

#[derive(Debug, Default, Serialize)]
pub struct HomeReport {
    pub home: String,
    pub leaving: u64,
    /// `None` if this run did not see the home hand over.
    pub pause_ms: Option<f64>,
    pub dropped: u64,
    pub out_of_place: u64,
}

#[derive(Debug, Serialize)]
pub struct Readdressed {
    pub from: String,
    pub to: String,
}

impl MoveReport {
    pub fn new(items: &'static str) -> Self {
        Self {
            epoch: 0,
            outcome: Outcome::Done,
            homes: Vec::new(),
            readdressed: Vec::new(),
            waits: Vec::new(),
            items,
        }
    }

    pub fn home(&mut self, name: &str) -> &mut HomeReport {
        let place = self.homes.iter().position(|line| line.home == name);
        let place = place.unwrap_or_else(|| {
            self.homes.push(HomeReport {
                home: name.into(),
                ..HomeReport::default()
            });
            self.homes.len() - 1
        });
        &mut self.homes[place]
    }
}

impl Display for MoveReport {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let (epoch, items) = (self.epoch, self.items);
        let verb = match self.outcome {
            Outcome::DryRun => "would move",
            Outcome::Copied => "copied",
            Outcome::HandedOver | Outcome::Done => "moved",
        };
        for line in &self.homes {
            let home = escaped(&line.home);
            if line.leaving > 0 || line.pause_ms.is_some() {
                write!(out, "{home}: {} {items} {verb}", line.leaving)?;
                if let Some(pause) = line.pause_ms {
                    write!(out, ", after a pause of {pause:.0} ms")?;
                }
                writeln!(out, ".")?;
            }
            if line.out_of_place > 0 {
                let count = line.out_of_place;
                writeln!(
                    out,
                    "{home}: {count} {items} belong elsewhere, and are left as they are."
                )?;
            }
        }
        for Readdressed { from, to } in &self.readdressed {
            let (from, to) = (escaped(from), escaped(to));
            writeln!(
                out,
                "{from} and {to} are one store, so only the address changes."
            )?;
        }
        for cause in &self.waits {
            writeln!(out, "Waited: {}.", escaped(cause))?;
        }
        match self.outcome {
            Outcome::DryRun => writeln!(out, "Nothing was changed."),
            Outcome::Copied => writeln!(
                out,
                "The copies are equal, and no home has handed over. Run again without --copy-only, \
                 or cancel."
            ),
            Outcome::HandedOver => writeln!(
                out,
                "Every home has handed over, at epoch {epoch}. To drop the old {items}, run again \
                 without --keep-old or --copy-only."
            ),
            Outcome::Done => writeln!(out, "The move is done, at epoch {epoch}."),
        }
    }
}

#[derive(Debug, Serialize)]
pub struct FenceReport {
    pub epoch: u64,
    pub outcome: Fencing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Fencing {
    Fenced,
    Removed,
    Cancelled,
    NothingToCancel,
}

impl FenceReport {
    pub fn new(outcome: Fencing, document: &ClusterDocument) -> Self {
        let epoch = document.epoch();
        Self { epoch, outcome }
    }
}

impl Display for FenceReport {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let what = match self.outcome {
            Fencing::Fenced => "Every home is fenced",
            Fencing::Removed => "The fence is removed",
            Fencing::Cancelled => "The move is cancelled",
            Fencing::NothingToCancel => "No move is under way",
        };
        writeln!(out, "{what}, at epoch {}.", self.epoch)
    }
}

#[derive(Debug, Serialize)]
pub struct StatusReport {
    pub epoch: u64,
    pub phase: &'static str,
    pub document: Box<RawValue>,
    pub file_is_current: bool,
    /// Who is moving, if a mover is connected.
    pub mover: Option<String>,
    pub homes: Vec<HomeStatus>,
}

#[derive(Debug, Serialize)]
pub struct HomeStatus {
    pub home: String,
    pub stage: Stage,
    pub backlog: Option<u64>,
    pub error: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Stage {
    Steady,
    Capturing,
    Receiving,
    HandedOver,
    Unfenced,
    Unreachable,
}

impl Display for StatusReport {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        writeln!(out, "Epoch {}, {}.", self.epoch, self.phase)?;
        for line in &self.homes {
            let stage = match line.stage {
                Stage::Steady => "steady",
                Stage::Capturing => "has not handed over",
                Stage::Receiving => "receives keys",
                Stage::HandedOver => "has handed over",
                Stage::Unfenced => "has lost its fence, which init repairs",
                Stage::Unreachable => "cannot be reached",
            };
            write!(out, "{}: {stage}", escaped(&line.home))?;
            if let Some(backlog) = line.backlog {
                write!(out, ", with a backlog of {backlog}")?;
            }
            if let Some(error) = &line.error {
                write!(out, " ({})", escaped(error))?;
            }
            writeln!(out, ".")?;
        }
        if !self.file_is_current {
            writeln!(
                out,
                "The file is not the document in force, which --json prints."
            )?;
        }
        let has = |stage| self.homes.iter().any(|line| line.stage == stage);
        match &self.mover {
            Some(mover) => writeln!(out, "{} is moving.", escaped(mover)),
            None if has(Stage::HandedOver) => {
                writeln!(out, "No mover is at work. Run the move again.")
            }
            None if has(Stage::Capturing) => {
                writeln!(
                    out,
                    "No mover is at work. Run the move again, or cancel it."
                )
            }
            None => Ok(()),
        }
    }
}
