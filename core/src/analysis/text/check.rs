//! A check as text.

use std::fmt::{self, Display, Formatter};

use super::layout::{bar, paragraphs, table};
use super::{TELLING_ROWS, WHOLE_LIST, name};
use crate::analysis::format::{
    amount, count, counted, excess, extremes, percent, quantity, shortened,
};
use crate::analysis::{CheckReport, Copies, Hot, Load, Movement, Place, Traffic, ZoneLoad};
use crate::error::quoting::escaped;

impl Load {
    /// How far the load is from what its weight calls for, as in `+2.5%`; `idle` if it takes no keys.
    #[doc(hidden)]
    pub fn excess(&self) -> String {
        let [actual, expected] = self.judged();
        excess(actual, expected)
    }
}

/// A bar for each node's load of `what`; `pair` gives the actual and the expected.
fn write_loads<T>(
    f: &mut Formatter,
    what: &str,
    nodes: &[T],
    node: fn(&T) -> &Place,
    pair: fn(&T) -> [f64; 2],
) -> fmt::Result {
    let shown = if nodes.len() <= WHOLE_LIST {
        writeln!(f, "\n{what} per node, and their distance from its share")?;
        nodes.iter().collect()
    } else {
        let (number, what) = (count(nodes.len() as u64), what.to_lowercase());
        writeln!(f, "\nThe fullest and emptiest of {number}, by {what}")?;
        extremes(nodes, pair, TELLING_ROWS)
    };
    let most = shown.iter().map(|load| pair(load)[0]).fold(0.0, f64::max);
    let row = |load: &&T| {
        let [actual, expected] = pair(load);
        [
            name(node(load)),
            quantity(actual),
            excess(actual, expected),
            bar(actual, most),
        ]
    };
    table(f, *b"<>><", shown.iter().map(row))
}

impl CheckReport {
    fn is_weighted(&self) -> bool {
        self.balance.fullest.weight.is_some()
    }

    fn write_balance(&self, f: &mut Formatter) -> fmt::Result {
        let balance = &self.balance;
        let measure = if self.is_weighted() {
            " (by weight)"
        } else {
            ""
        };
        writeln!(f, "\nBalance: {}{measure}", balance.verdict)?;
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
                let mut keys = counted(load.keys, "key");
                if let Some(weight) = load.weight {
                    keys += &format!(" of weight {}", quantity(weight));
                }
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

    fn write_traffic(&self, f: &mut Formatter, traffic: &Traffic) -> fmt::Result {
        if !self.is_weighted() {
            write_loads(
                f,
                "Requests",
                &traffic.nodes,
                |it| &it.node,
                |it| [it.load, it.expected],
            )?;
        }
        write_hottest(f, "keys", &traffic.hot_keys)?;
        write_hottest(f, "hash tags", &traffic.hot_tags)?;
        let advice = traffic
            .advice
            .iter()
            .filter(|_| traffic.advice != self.balance.advice);
        write_warnings(f, traffic.warning.iter().chain(advice))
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
            let what = if self.is_weighted() {
                "Key weights"
            } else {
                "Keys"
            };
            write_loads(f, what, &self.nodes, |load| &load.node, Load::judged)?;
        }
        self.write_balance(f)?;
        write_movement(f, "Monotonicity", "adding", &self.monotonicity)?;
        write_movement(
            f,
            "Minimal disruption",
            "removing",
            &self.minimal_disruption,
        )?;
        if let Some(table) = &self.table {
            write!(f, "\nTable: {}\n{table}\n", table.verdict)?;
        }
        if let Some(copies) = &self.replicas {
            write_copies(f, copies, self.is_weighted())?;
        }
        if let Some(traffic) = &self.traffic {
            self.write_traffic(f, traffic)?;
        }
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

fn write_copies(f: &mut Formatter, copies: &Copies, is_weighted: bool) -> fmt::Result {
    let what = if is_weighted {
        "Weights of copies"
    } else {
        "Copies"
    };
    write_loads(f, what, &copies.nodes, |load| &load.node, Load::judged)?;
    if (1..=WHOLE_LIST).contains(&copies.zones.len()) {
        writeln!(
            f,
            "\nCopies per zone, with {}",
            counted(copies.count as u64, "replica")
        )?;
        let row = |zone: &ZoneLoad| {
            [
                shortened(&escaped(zone.zone.as_deref().unwrap_or("(none)")), 40),
                counted(zone.nodes, "node"),
                count(zone.copies),
                excess(zone.copies as f64, zone.expected),
            ]
        };
        table(f, *b"<>>>", copies.zones.iter().map(row))?;
    }
    write_warnings(f, &copies.warnings)
}

fn write_hottest(f: &mut Formatter, what: &str, hottest: &[Hot]) -> fmt::Result {
    if !hottest.is_empty() {
        writeln!(f, "\nHottest {what}")?;
    }
    let row = |hot: &Hot| {
        let node = shortened(&hot.node.title(), 40);
        [
            shortened(&escaped(&hot.key), 60),
            quantity(hot.load),
            percent(hot.share),
            format!("on {node}"),
        ]
    };
    table(f, *b"<>><", hottest.iter().map(row))
}

fn write_warnings<'a>(
    f: &mut Formatter,
    texts: impl IntoIterator<Item = &'a String>,
) -> fmt::Result {
    let mut texts = texts.into_iter().peekable();
    if texts.peek().is_some() {
        writeln!(f, "\nWarning")?;
    }
    paragraphs(f, texts)
}
