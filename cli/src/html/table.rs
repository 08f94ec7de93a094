//! A shard table's copies, and the copies that a plan makes and drops.

use std::io::{Result, Write};

use shardwise::analysis::format::{count, counted};
use shardwise::analysis::{Holding, TablePlan, TableReport};
use shardwise::internal::escaped;

use super::markup::{folded_table, label, short_text};
use super::{figures, heading, loads, notes};

pub fn write_check(page: &mut impl Write, table: &TableReport) -> Result<()> {
    let title = format!("Table, with {}", counted(table.replicas as u64, "replica"));
    heading(page, &title, table.verdict)?;
    notes(page, &table.warnings)?;
    let pair = |node: &Holding| [node.copies.into(), node.expected];
    loads::write_shares(page, "Shards", &table.nodes, |it| &it.node, pair)?;
    let row = |node: &Holding| {
        [
            label(&node.node) + if node.down { " (down)" } else { "" },
            short_text(&escaped(node.zone.as_deref().unwrap_or_default())),
            count(node.first),
        ]
    };
    let total = (table.nodes.len(), "nodes with their zones");
    let headings = ["Node", "Zone", "#First owner of"];
    folded_table(page, total, headings, table.nodes.iter().map(row))
}

pub fn write_plan(page: &mut impl Write, plan: &TablePlan) -> Result<()> {
    writeln!(page, "<h2>Shards to copy</h2>")?;
    let totals = [
        (plan.make.len() as u64, "copies to make"),
        (plan.drop.len() as u64, "copies to drop"),
        (plan.first_changes.into(), "shards get a new first owner"),
    ];
    let dangers = [
        (plan.without_source, "copies have no old owner that is up"),
        (plan.without_target, "copies have a new owner that is down"),
        (
            plan.losing_last_live_copy.len() as u64,
            "shards would lose their only live copy",
        ),
        (
            plan.pins_to_keep.len() as u64,
            "pinned keys must stay on a node that drops their shard",
        ),
    ];
    let totals = totals
        .into_iter()
        .chain(dangers.into_iter().filter(|it| it.0 > 0));
    figures(page, totals.map(|(total, caption)| (count(total), caption)))?;

    let copies = plan.copies_by_nodes();
    let rows = copies.iter().map(|((from, to), total, shards)| {
        [label(from), label(to), count(*total), short_text(shards)]
    });
    let headings = ["From", "To", "#Copies", "Shards"];
    folded_table(page, (copies.len(), "transfers"), headings, rows)?;

    let drops = plan.drops_by_node();
    let rows = (drops.iter())
        .map(|(node, total, shards)| [label(node), count(*total), short_text(shards)]);
    let headings = ["Node", "#Copies", "Shards"];
    folded_table(
        page,
        (drops.len(), "nodes that drop copies"),
        headings,
        rows,
    )
}
