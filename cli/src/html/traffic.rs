//! A check's loads beyond its distinct keys: requests, the hottest keys, and copies.

use std::io::{Result, Write};

use shardwise::analysis::format::{count, counted, excess, percent, quantity};
use shardwise::analysis::{Copies, Hot, Traffic, ZoneLoad};
use shardwise::internal::escaped;

use super::loads;
use super::markup::{FOLDED_ROWS, label, short_text, table};

/// Writes the traffic section. Loads by weight are left out, since the balance section shows them.
pub fn write(page: &mut impl Write, traffic: &Traffic, is_weighted: bool) -> Result<()> {
    writeln!(page, "<h2>Traffic</h2>")?;
    if !is_weighted {
        loads::write_shares(
            page,
            "Requests",
            &traffic.nodes,
            |it| &it.node,
            |it| [it.load, it.expected],
        )?;
    }
    let unit = if is_weighted { "#Weight" } else { "#Requests" };
    let row = |hot: &Hot| {
        [
            short_text(&escaped(&hot.key)),
            quantity(hot.load),
            percent(hot.share),
            label(&hot.node),
        ]
    };
    for (title, hottest) in [
        ("Hottest keys", &traffic.hot_keys),
        ("Hottest hash tags", &traffic.hot_tags),
    ] {
        table(
            page,
            [title, unit, "#Share", "Node"],
            hottest.iter().map(row),
        )?;
    }
    Ok(())
}

pub fn write_copies(page: &mut impl Write, copies: &Copies) -> Result<()> {
    writeln!(
        page,
        "<h2>Copies, with {}</h2>",
        counted(copies.count as u64, "replica")
    )?;
    loads::write_check(page, "Copies", &copies.nodes)?;
    let row = |zone: &ZoneLoad| {
        [
            short_text(&escaped(zone.zone.as_deref().unwrap_or("(none)"))),
            count(zone.nodes),
            count(zone.copies),
            excess(zone.copies as f64, zone.expected),
            if zone.too_small { "too small" } else { "" }.into(),
        ]
    };
    let headings = ["Zone", "#Nodes", "#Copies", "#Off its share", ""];
    table(
        page,
        headings,
        copies.zones.iter().take(FOLDED_ROWS).map(row),
    )
}
