//! The reports of `verify` and `identify`, for a terminal.

use std::cmp::Ordering;
use std::fmt::{self, Display, Formatter};

use super::differences::PLAIN_KEYS;
use super::report::{Finding, IdentifyReport, Misplaced, OtherTopology, VerifyReport};
use crate::Router;
use crate::analysis::format::{count, counted, percent, shortened};
use crate::analysis::text::layout::{paragraphs, table};
use crate::error::quoting::{escaped, quoted};

const SHOWN_OTHERS: usize = 6;
const SHOWN_KEY_CHARACTERS: usize = 48;

impl Display for VerifyReport {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.passed {
            return write!(
                f,
                "Verified: the topology puts each of {} where it is.",
                counted(self.keys, "key")
            );
        }
        let wrong = self.keys - self.matched;
        writeln!(
            f,
            "Not where the topology puts them: {}",
            part(wrong, self.keys)
        )?;
        misplaced(f, &self.misplaced, wrong)?;
        match &self.instead {
            Some(
                instead @ IdentifyReport {
                    topology: Some(found),
                    ..
                },
            ) if !self.fits_best => {
                writeln!(
                    f,
                    "\nThis topology fits in its place:\n{}\n",
                    escaped(found.to_json())
                )?;
                writeln!(f, "{instead}")?;
            }
            Some(IdentifyReport {
                topology: Some(_), ..
            }) => {
                writeln!(
                    f,
                    "\nNo other topology fits better, so these keys may be stale."
                )?;
            }
            Some(instead) => writeln!(f, "\nNo topology was found in its place.\n{instead}")?,
            None => {}
        }
        write!(f, "\nVerdict: fail")
    }
}

impl Display for IdentifyReport {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (fitting, missing): (Vec<_>, Vec<_>) = self.others.iter().partition(|other| other.fits);
        let chance = self.by_chance * self.distinct_keys as f64 / self.keys.max(1) as f64;
        let chance = count(chance.round() as u64);
        match (&self.topology, self.verdict) {
            (Some(found), _) => {
                let tied = fitting.iter().filter(|other| self.ties_with(other));
                let or_others = match tied.filter(|other| other.differs_at.is_some()).count() {
                    0 => String::new(),
                    rules => format!(", or {} below", counted(rules as u64, "other rule")),
                };
                writeln!(f, "Identified: {}{or_others}", brief(found))?;
                let explained = part(self.distinct_matched, self.distinct_keys);
                writeln!(
                    f,
                    "  It explains {explained}; chance would explain about {chance}."
                )?;
                if self.keys != self.distinct_keys {
                    let all = part(self.matched, self.keys);
                    writeln!(
                        f,
                        "  Those are different keys. Of all that were observed, it explains {all}."
                    )?;
                }
                self.rivals(f, &fitting)?;
                self.list(f, "Runners-up", &missing)?;
                if !self.misplaced.is_empty() {
                    writeln!(f, "\nKeys that do not fit, and may be stale")?;
                    misplaced(f, &self.misplaced, self.keys - self.matched)?;
                }
            }
            (None, Finding::CannotTell) => writeln!(f, "Cannot tell.")?,
            (None, _) => {
                self.list(
                    f,
                    &format!("Nearest misses; chance would explain about {chance}"),
                    &missing,
                )?;
                writeln!(f, "\nNot identified.")?;
            }
        }
        paragraphs(f, &self.reason)?;
        if !self.notes.is_empty() {
            writeln!(f)?;
            paragraphs(f, &self.notes)?;
        }
        write!(f, "\nTopologies tried: {}", count(self.tried))
    }
}

impl IdentifyReport {
    fn ties_with(&self, other: &OtherTopology) -> bool {
        (other.distinct_matched, other.matched) == (self.distinct_matched, self.matched)
    }

    /// Lists every topology that explains as many keys, and the first of the others that fit.
    fn rivals(&self, f: &mut Formatter<'_>, fitting: &[&OtherTopology]) -> fmt::Result {
        if fitting.is_empty() {
            return Ok(());
        }
        writeln!(
            f,
            "\nSeveral topologies fit. To tell them apart, observe the key or the size below one."
        )?;
        let last_tied = fitting.iter().rposition(|other| self.ties_with(other));
        let shown = last_tied.map_or(0, |last| last + 1).max(SHOWN_OTHERS);
        for other in fitting.iter().take(shown) {
            let standing = match self.distinct_matched.cmp(&other.distinct_matched) {
                Ordering::Equal if self.ties_with(other) => {
                    "these keys cannot show the difference".into()
                }
                Ordering::Equal => "explains nearly as many".into(),
                Ordering::Greater => format!(
                    "explains {} fewer",
                    count(self.distinct_matched - other.distinct_matched)
                ),
                Ordering::Less => "explains more, but not the rest as well".into(),
            };
            let is_reordered = self.topology.as_ref().is_some_and(|found| {
                found.nodes().len() > 1 && found.nodes().iter().rev().eq(other.topology.nodes())
            });
            let order = if is_reordered {
                ", in reverse order"
            } else {
                ""
            };
            writeln!(f, "  {}{order} ({standing})", brief(&other.topology))?;
            match (&other.differs_on, other.differs_at) {
                (Some(key), _) => writeln!(f, "    differs on the key \"{key}\"")?,
                (None, Some(size)) => {
                    let size = members(&other.topology, size);
                    writeln!(
                        f,
                        "    places keys alike at this size, but differs on {size}"
                    )?;
                }
                (None, None) => writeln!(
                    f,
                    "    placed over {} other keys alike too",
                    count(PLAIN_KEYS as u64)
                )?,
            }
        }
        match fitting.len().saturating_sub(shown) {
            0 => Ok(()),
            more => writeln!(f, "  and {more} more, which the JSON lists"),
        }
    }

    fn list(&self, f: &mut Formatter<'_>, title: &str, others: &[&OtherTopology]) -> fmt::Result {
        if others.is_empty() {
            return Ok(());
        }
        writeln!(f, "\n{title}")?;
        let row = |other: &&OtherTopology| {
            [
                part(other.distinct_matched, self.distinct_keys),
                brief(&other.topology),
            ]
        };
        table(f, *b"><", others.iter().take(SHOWN_OTHERS).map(row))
    }
}

fn part(some: u64, all: u64) -> String {
    let share = percent(some as f64 / all.max(1) as f64);
    format!("{} of {} ({share})", count(some), counted(all, "key"))
}

fn misplaced(f: &mut Formatter<'_>, keys: &[Misplaced], total: u64) -> fmt::Result {
    let row = |it: &Misplaced| {
        [
            shortened(&it.key, SHOWN_KEY_CHARACTERS),
            escaped(&it.home),
            escaped(&it.expected),
        ]
    };
    let header = ["key", "is on", "belongs on"].map(String::from);
    table(f, *b"<<<", [header].into_iter().chain(keys.iter().map(row)))?;
    match total - keys.len() as u64 {
        0 => Ok(()),
        more => writeln!(f, "  and {} more", count(more)),
    }
}

fn members(router: &Router, count: u32) -> String {
    match router.nodes() {
        [] => counted(count, "shard"),
        _ => counted(count, "node"),
    }
}

/// A topology in a few words.
fn brief(router: &Router) -> String {
    let fields = router.document().fields();
    let members = members(router, router.shard_count());
    let mut words = vec![format!("{} on {members}", router.algorithm())];
    words.extend(
        fields
            .options
            .iter()
            .map(|(name, value)| format!("{name}={}", value.literal())),
    );
    if let Some(node) = fields
        .node_list()
        .iter()
        .find(|node| node.address.is_some())
    {
        words.push(format!("names like {}", quoted(&node.name)));
    }
    if fields.node_list().iter().any(|node| node.id.is_some()) {
        words.push("with ids".into());
    }
    if fields.node_list().iter().any(|node| node.weight.is_some()) {
        words.push("with weights".into());
    }
    if !fields.down.is_empty() {
        words.push(format!("{} down", fields.down.len()));
    }
    words.join(", ")
}
