//! A table's reports as text.

use std::collections::HashMap;
use std::fmt::{self, Display, Formatter};

use super::layout::{paragraphs, table};
use super::{TELLING_ROWS, WHOLE_LIST, name};
use crate::analysis::format::{copies_text, count, counted, shortened};
use crate::analysis::table::holdings::about_shards;
use crate::analysis::{Holding, Place, TablePlan, TableReport};
use crate::error::quoting::{escaped, quoted};
use crate::kernel::sorting;
use crate::topology::Ranges;

impl TableReport {
    /// All nodes, or of a long list those furthest from their share.
    fn shown_nodes(&self) -> Vec<&Holding> {
        let mut nodes: Vec<_> = self.nodes.iter().collect();
        if nodes.len() > WHOLE_LIST {
            let distance = |node: &Holding| (f64::from(node.copies) - node.expected).abs();
            sorting::by(&mut nodes, |a, b| distance(b).total_cmp(&distance(a)));
            nodes.truncate(TELLING_ROWS);
        }
        nodes
    }
}

impl Display for TableReport {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let lines = Lines(self).to_string();
        f.write_str(lines.trim_end())
    }
}

/// A report in which every line is ended.
struct Lines<'a>(&'a TableReport);

impl Display for Lines<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let Self(report) = self;
        let shown = report.shown_nodes();
        write!(
            f,
            "Copies of shards on {}",
            counted(report.nodes.len() as u64, "node")
        )?;
        if shown.len() < report.nodes.len() {
            write!(f, ": the {} furthest from their share", shown.len())?;
        }
        writeln!(f)?;
        let has_zones = report.nodes.iter().any(|node| node.zone.is_some());
        let header = [
            "node",
            "copies",
            "share",
            "first",
            if has_zones { "zone" } else { "" },
        ];
        let row = |node: &Holding| {
            [
                name(&node.node) + if node.down { " (down)" } else { "" },
                count(node.copies),
                format!("{:.1}", node.expected),
                count(node.first),
                shortened(&escaped(node.zone.as_deref().unwrap_or_default()), 24),
            ]
        };
        let rows = [header.map(String::from)]
            .into_iter()
            .chain(shown.into_iter().map(row));
        table(f, *b"<>>><", rows)?;
        paragraphs(f, &report.warnings)
    }
}

impl TablePlan {
    /// The totals, as a sentence or two.
    #[doc(hidden)]
    pub fn headline(&self) -> String {
        let mut text = format!(
            "{} to make and {} to drop; a new first owner for {}.",
            copies_text(self.make.len() as u64),
            count(self.drop.len() as u64),
            counted(self.first_changes, "shard")
        );
        self.dangers()
            .iter()
            .for_each(|danger| text += &format!(" {danger}"));
        text
    }

    /// What cannot safely be done as the lists say, a sentence each.
    #[doc(hidden)]
    pub fn dangers(&self) -> Vec<String> {
        let about_copies =
            |fault, copies| (copies > 0).then(|| format!("{fault} {}.", copies_text(copies)));
        let dangers = [
            about_copies("Every old owner is down for", self.without_source),
            about_copies("The new owner is down for", self.without_target),
            about_shards(
                "Drop nothing until a new owner is up: this would drop the only live copy of",
                self.losing_last_live_copy.iter().copied(),
            ),
            self.pins_to_keep.first().map(|key| {
                format!(
                    "Drop by key, not by shard: a node that drops a shard must keep {} of it, such as {}.",
                    counted(self.pins_to_keep.len() as u64, "pinned key"),
                    quoted(key)
                )
            }),
        ];
        dangers.into_iter().flatten().collect()
    }

    /// For each source and target: how many shards are copied, and their ranges.
    #[doc(hidden)]
    pub fn copies_by_nodes(&self) -> Vec<((&Place, &Place), u64, String)> {
        grouped(
            self.make
                .iter()
                .map(|copy| ((&copy.from, &copy.to), copy.shard)),
        )
    }

    /// For each node: how many shards it drops, and their ranges.
    #[doc(hidden)]
    pub fn drops_by_node(&self) -> Vec<(&Place, u64, String)> {
        grouped(self.drop.iter().map(|copy| (&copy.node, copy.shard)))
    }
}

/// Lists every copy, however many: it is the list of work to do.
impl Display for TablePlan {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        writeln!(f, "{}", self.headline())?;
        if !self.make.is_empty() {
            writeln!(f, "\nShards to copy")?;
        }
        for ((from, to), _, shards) in self.copies_by_nodes() {
            writeln!(f, "  {from} -> {to}: {shards}")?;
        }
        if !self.drop.is_empty() {
            writeln!(f, "\nShards to drop, once the new table is in use")?;
        }
        for (node, _, shards) in self.drops_by_node() {
            writeln!(f, "  {node}: {shards}")?;
        }
        Ok(())
    }
}

/// Groups come in the order of their first shards.
fn grouped<K: Copy + Eq + std::hash::Hash>(
    shards: impl Iterator<Item = (K, u32)>,
) -> Vec<(K, u64, String)> {
    let (mut groups, mut places) = (Vec::<(K, Vec<u32>)>::new(), HashMap::new());
    for (key, shard) in shards {
        let place = *places.entry(key).or_insert_with(|| {
            groups.push((key, Vec::new()));
            groups.len() - 1
        });
        groups[place].1.push(shard);
    }
    let written = |(key, mut shards): (K, Vec<u32>)| {
        let copies = shards.len() as u64;
        shards.dedup();
        (key, copies, Ranges(shards.into_iter()).to_string())
    };
    groups.into_iter().map(written).collect()
}
