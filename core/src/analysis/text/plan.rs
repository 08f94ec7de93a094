//! A plan as text.

use std::fmt::{self, Display, Formatter};

use super::layout::{bar, cells, paragraphs, table};
use super::{TELLING_ROWS, WHOLE_LIST, name};
use crate::analysis::format::{count, counted, most_affected, percent, quantity};
use crate::analysis::{NodeChange, PinChange, Place, PlanReport};
use crate::error::quoting::quoted_whole;

fn write_loads(f: &mut Formatter, what: &str, nodes: &[NodeChange]) -> fmt::Result {
    let nodes = if nodes.len() <= WHOLE_LIST {
        writeln!(f, "\n{what} per node")?;
        nodes.iter().collect()
    } else {
        let (number, what) = (count(nodes.len() as u64), what.to_lowercase());
        writeln!(f, "\nThe most affected of {number}, by {what}")?;
        most_affected(nodes, TELLING_ROWS)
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
            .map(|(mark, keys)| mark.repeat(cells(keys as f64, most as f64)))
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
    )?;
    let weights = nodes.iter().filter_map(|node| {
        Some([
            name(&node.node),
            quantity(node.weight_before?),
            quantity(node.weight_after?),
        ])
    });
    if weights.clone().next().is_none() {
        return Ok(());
    }
    writeln!(f, "\nTheir weight")?;
    let head = ["", "before", "after"].map(String::from);
    table(f, *b"<>>", [head].into_iter().chain(weights))
}

/// One line, such as `"42" is pinned: a -> big`.
impl Display for PinChange {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let change = match (self.pinned_before, self.pinned_after) {
            (false, _) => "is pinned",
            (_, false) => "is unpinned",
            _ => "is pinned elsewhere",
        };
        let [from, to] = [&self.from, &self.to].map(|homes| match &homes[..] {
            [] => "(refused)".into(),
            homes => Vec::from_iter(homes.iter().map(Place::title)).join(", "),
        });
        write!(f, "{} {change}: {from} -> {to}", quoted_whole(&self.key))
    }
}

impl PlanReport {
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
                bar(flow.keys as f64, largest.keys as f64),
                flow.weight
                    .map_or(String::new(), |it| format!("weight {}", quantity(it))),
            ]
        });
        table(f, *b"<<<><<", rows)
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
        if let Some(table) = &self.table {
            write!(f, "\n{table}")?;
        }
        // Every one is listed, however many: like a table's copies, they are work to do.
        if !self.pins.is_empty() {
            writeln!(f, "\nPins that change")?;
        }
        (self.pins.iter()).try_for_each(|pin| writeln!(f, "  {pin}"))?;
        if self.keys > 0 {
            write_loads(f, "Keys", &self.nodes)?;
            if let Some(copies) = &self.replicas {
                write_loads(f, "Copies", &copies.nodes)?;
            }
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
        )?;
        if let Some(weight) = &self.weight {
            let (moved, total) = (quantity(weight.moved), quantity(weight.total));
            write!(
                f,
                "\nWeight moved: {moved} of {total} ({})",
                percent(weight.moved_share)
            )?;
        }
        if let Some(copies) = &self.replicas {
            write!(
                f,
                "\nCopies to make, with {}: {}",
                counted(copies.count as u64, "replica"),
                count(copies.to_make)
            )?;
            if let Some(weight) = copies.weight_to_make {
                write!(f, " of weight {}", quantity(weight))?;
            }
            write!(f, "; the least needed is {}", count(copies.least))?;
        }
        Ok(())
    }
}
