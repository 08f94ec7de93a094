//! The reports as text for a terminal.

use std::cmp::Reverse;
use std::fmt::{self, Display, Formatter};

use super::format::{amount, count, counted, excess, percent, shortened};
use super::layout::{bar, cells, paragraphs, table};
use super::{CheckReport, Load, Movement, NodeChange, Place, PlanReport, Summary, Verdict};

/// A list up to this long is shown whole; a longer one, by its most telling rows.
const WHOLE_LIST: usize = 60;
const TELLING_ROWS: usize = 10;

impl Display for Verdict {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.pad(match self {
            Self::Pass => "pass",
            Self::Fail => "FAIL",
            Self::Inconclusive => "inconclusive",
            Self::NotApplicable => "not applicable",
        })
    }
}

impl Display for Summary {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let noun = if self.named { "node" } else { "shard" };
        write!(f, "{}, {}", self.algorithm, counted(self.shards, noun))?;
        if self.live < self.shards {
            write!(f, " ({} live)", count(self.live))?;
        }
        write!(f, ", fingerprint {}", self.fingerprint)
    }
}

impl Load {
    /// How far the load is from what its weight calls for, as in `+2.5%`; `idle` if it takes no keys.
    #[doc(hidden)]
    pub fn excess(&self) -> String {
        if self.expected > 0.0 {
            excess(self.keys as f64, self.expected)
        } else {
            "idle".into()
        }
    }
}

impl CheckReport {
    /// Up to `most` each of the fullest and the emptiest live nodes, fullest first.
    #[doc(hidden)]
    pub fn extremes(&self, most: usize) -> Vec<&Load> {
        let fill = |load: &Load| load.keys as f64 / load.expected;
        let mut loads: Vec<_> = self
            .nodes
            .iter()
            .filter(|load| load.expected > 0.0)
            .collect();
        loads.sort_by(|a, b| fill(b).total_cmp(&fill(a)));
        if loads.len() > 2 * most {
            loads.drain(most..loads.len() - most);
        }
        loads
    }

    fn write_loads(&self, f: &mut Formatter) -> fmt::Result {
        let loads = if self.nodes.len() <= WHOLE_LIST {
            writeln!(f, "\nKeys per node, and their distance from its share")?;
            self.nodes.iter().collect()
        } else {
            writeln!(
                f,
                "\nThe fullest and emptiest of {}",
                count(self.nodes.len() as u64)
            )?;
            self.extremes(TELLING_ROWS)
        };
        let most = loads.iter().map(|load| load.keys).max().unwrap_or(0);
        let row = |l: &&Load| [name(&l.node), count(l.keys), l.excess(), bar(l.keys, most)];
        table(f, *b"<>><", loads.iter().map(row))
    }

    fn write_balance(&self, f: &mut Formatter) -> fmt::Result {
        let balance = &self.balance;
        writeln!(f, "\nBalance: {}", balance.verdict)?;
        if self.distinct_keys > 0 {
            writeln!(
                f,
                "  mean {}, deviation {}",
                amount(balance.mean),
                amount(balance.deviation)
            )?;
            writeln!(
                f,
                "  variation {}, limit {}",
                percent(balance.variation),
                percent(balance.limit)
            )?;
            for (label, load) in [
                ("fullest", &balance.fullest),
                ("emptiest", &balance.emptiest),
            ] {
                let keys = counted(load.keys, "key");
                writeln!(
                    f,
                    "  {label}: {} with {keys} ({})",
                    name(&load.node),
                    load.excess()
                )?;
            }
        }
        paragraphs(f, balance.note.iter().chain(&balance.advice))
    }
}

impl Display for CheckReport {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        writeln!(f, "Topology: {}", self.topology)?;
        writeln!(
            f,
            "Keys: {}{}",
            count(self.keys),
            if self.generated { " generated" } else { "" }
        )?;
        paragraphs(f, &self.notes)?;
        if self.distinct_keys > 0 {
            self.write_loads(f)?;
        }
        self.write_balance(f)?;
        write_movement(f, "Monotonicity", "adding", &self.monotonicity)?;
        write_movement(
            f,
            "Minimal disruption",
            "removing",
            &self.minimal_disruption,
        )?;
        write!(f, "\nVerdict: {}", self.verdict)
    }
}

fn write_movement(f: &mut Formatter, title: &str, verb: &str, movement: &Movement) -> fmt::Result {
    writeln!(f, "\n{title}: {}", movement.verdict)?;
    for trial in &movement.trials {
        writeln!(
            f,
            "  {verb} {} moves {} ({} expected), {} between other nodes",
            name(&trial.node),
            counted(trial.moved, "key"),
            amount(trial.expected),
            count(trial.strays)
        )?;
    }
    paragraphs(f, movement.note.iter().chain(&movement.advice))
}

impl PlanReport {
    /// The `most` nodes through which the most keys move.
    #[doc(hidden)]
    pub fn busiest(&self, most: usize) -> Vec<&NodeChange> {
        let mut nodes: Vec<_> = self.nodes.iter().collect();
        nodes.sort_by_key(|node| Reverse(node.lost + node.gained));
        nodes.truncate(most);
        nodes
    }

    fn write_loads(&self, f: &mut Formatter) -> fmt::Result {
        let nodes = if self.nodes.len() <= WHOLE_LIST {
            writeln!(f, "\nKeys per node")?;
            self.nodes.iter().collect()
        } else {
            writeln!(
                f,
                "\nThe most affected of {}",
                count(self.nodes.len() as u64)
            )?;
            self.busiest(TELLING_ROWS)
        };
        let most = nodes
            .iter()
            .map(|node| node.before + node.gained)
            .max()
            .unwrap_or(0);
        let row = |node: &&NodeChange| {
            let parts = [
                ("█", node.before - node.lost),
                ("-", node.lost),
                ("+", node.gained),
            ];
            let bar = parts
                .map(|(mark, keys)| mark.repeat(cells(keys, most)))
                .concat();
            let [before, after, lost, gained] =
                [node.before, node.after, node.lost, node.gained].map(count);
            [name(&node.node), before, after, lost, gained, bar]
        };
        let head = ["", "before", "after", "lost", "gained", ""].map(String::from);
        table(
            f,
            *b"<>>>><",
            [head].into_iter().chain(nodes.iter().map(row)),
        )
    }

    fn write_flows(&self, f: &mut Formatter) -> fmt::Result {
        let Some(largest) = self.flows.first() else {
            return Ok(());
        };
        let shown = if self.flows.len() <= 2 * TELLING_ROWS {
            writeln!(f, "\nFlows")?;
            &self.flows[..]
        } else {
            writeln!(
                f,
                "\nThe largest of {} flows",
                count(self.flows.len() as u64)
            )?;
            &self.flows[..TELLING_ROWS]
        };
        let rows = shown.iter().map(|flow| {
            [
                name(&flow.from),
                "->".into(),
                name(&flow.to),
                count(flow.keys),
                bar(flow.keys, largest.keys),
            ]
        });
        table(f, *b"<<<><", rows)
    }

    fn write_ranges(&self, f: &mut Formatter) -> fmt::Result {
        let Some(ranges) = &self.ranges else {
            return Ok(());
        };
        let (number, share) = (count(ranges.count), percent(ranges.share));
        writeln!(
            f,
            "\nHash ranges that change owner: {number}, covering {share} of the ring"
        )?;
        let rows = ranges.iter().take(TELLING_ROWS).map(|range| {
            let (first, last) = (range.first.to_string(), range.last.to_string());
            [
                first,
                "to".into(),
                last,
                name(&range.from),
                "->".into(),
                name(&range.to),
            ]
        });
        table(f, *b"><><<<", rows)?;
        match ranges.count.checked_sub(TELLING_ROWS as u64) {
            Some(more @ 1..) => writeln!(
                f,
                "  and {} more, all listed in the JSON report",
                count(more)
            ),
            _ => Ok(()),
        }
    }
}

impl Display for PlanReport {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        writeln!(f, "Old: {}\nNew: {}", self.old, self.new)?;
        paragraphs(f, &self.notes)?;
        if self.keys > 0 {
            self.write_loads(f)?;
        }
        self.write_flows(f)?;
        self.write_ranges(f)?;
        write!(
            f,
            "\nMoved: {} of {} ({}); the least possible with balance is {}",
            count(self.moved),
            counted(
                self.keys,
                if self.generated {
                    "generated key"
                } else {
                    "key"
                }
            ),
            percent(self.moved_share),
            percent(self.least_share)
        )
    }
}

fn name(place: &Place) -> String {
    shortened(&place.to_string(), 40)
}
