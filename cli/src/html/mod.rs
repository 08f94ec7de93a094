//! A report as one self-contained page: no script, and nothing to fetch.

mod flows;
mod loads;
mod markup;
mod ring;
mod table;
mod traffic;

use std::io::{Result, Write};

use shardwise::Router;
use shardwise::analysis::format::{amount, count, counted, most_affected, percent, quantity};
use shardwise::analysis::{CheckReport, Movement, PlanReport, Verdict};

use markup::{Palette, escape, folded_table, label, table};

pub fn write_check(page: &mut impl Write, report: &CheckReport, router: &Router) -> Result<()> {
    let balance = &report.balance;
    begin(page, &format!("Check: {}", report.verdict))?;
    writeln!(page, "<p class=about>{}</p>", report.topology)?;
    let keys = if report.generated {
        "generated keys"
    } else {
        "distinct keys"
    };
    let limit = format!("variation; the limit is {}", percent(balance.limit));
    let fullest = format!("on the fullest, {}", label(&balance.fullest.node));
    let emptiest = format!("on the emptiest, {}", label(&balance.emptiest.node));
    figures(
        page,
        [
            (count(report.distinct_keys), keys),
            (percent(balance.variation), &limit),
            (balance.fullest.excess(), &fullest),
            (balance.emptiest.excess(), &emptiest),
        ],
    )?;
    notes(page, &report.notes)?;

    let of_traffic = report
        .traffic
        .iter()
        .flat_map(|it| it.warning.iter().chain(&it.advice));
    let of_zones = report.replicas.iter().flat_map(|copies| &copies.warnings);
    let warnings: Vec<_> = of_traffic.chain(of_zones).collect();
    for warning in &warnings {
        writeln!(page, "<p class=\"note warning\">{}</p>", escape(warning))?;
    }

    let is_weighted = balance.fullest.weight.is_some();
    let (title, unit) = if is_weighted {
        ("Balance by weight", "")
    } else {
        ("Balance", " keys")
    };
    heading(page, title, balance.verdict)?;
    let (mean, deviation) = (amount(balance.mean), amount(balance.deviation));
    writeln!(
        page,
        "<p>The mean load is {mean}{unit}, with a deviation of {deviation}.</p>"
    )?;
    let advice = balance.advice.iter().filter(|it| !warnings.contains(it));
    notes(page, balance.note.iter().chain(advice))?;
    loads::write_check(page, "Keys", &report.nodes)?;
    if let Some(table) = &report.table {
        table::write_check(page, table)?;
    }
    if let Some(traffic) = &report.traffic {
        traffic::write(page, traffic, is_weighted)?;
    }
    if let Some(copies) = &report.replicas {
        traffic::write_copies(page, copies)?;
    }
    movement(page, "Monotonicity", "Added", &report.monotonicity)?;
    movement(
        page,
        "Minimal disruption",
        "Removed",
        &report.minimal_disruption,
    )?;

    let notable = [&balance.fullest.node, &balance.emptiest.node];
    let palette = Palette::new(report.nodes.iter().map(|load| &load.node), notable);
    ring::write(page, &[("", router)], None, &palette)?;
    end(page)
}

pub fn write_plan(
    page: &mut impl Write,
    report: &PlanReport,
    old: &Router,
    new: &Router,
) -> Result<()> {
    begin(
        page,
        &format!("Plan: {} of keys move", percent(report.moved_share)),
    )?;
    writeln!(
        page,
        "<p class=about>Before: {}<br>After: {}</p>",
        report.old, report.new
    )?;
    figures(
        page,
        [
            (
                count(report.keys),
                if report.generated {
                    "generated keys"
                } else {
                    "keys"
                },
            ),
            (count(report.moved), "keys move"),
            (percent(report.moved_share), "of all keys"),
            (
                percent(report.least_share),
                "is the least possible with balance",
            ),
        ],
    )?;
    if let Some(weight) = &report.weight {
        figures(
            page,
            [
                (quantity(weight.total), "is the weight of all keys"),
                (quantity(weight.moved), "of it moves"),
                (percent(weight.moved_share), "of all weight"),
            ],
        )?;
    }
    notes(page, &report.notes)?;

    if let Some(table) = &report.table {
        table::write_plan(page, table)?;
    }
    let pins = report.pins.iter().map(|pin| [escape(&pin.to_string())]);
    folded_table(page, (report.pins.len(), "pins that change"), ["Pin"], pins)?;

    let notable = most_affected(&report.nodes, 3)
        .into_iter()
        .map(|change| &change.node);
    let palette = Palette::new(report.nodes.iter().map(|change| &change.node), notable);
    writeln!(page, "<h2>Load before and after</h2>")?;
    loads::write_plan(page, "Keys", &report.nodes)?;
    if let Some(copies) = &report.replicas {
        writeln!(
            page,
            "<h2>Copies, with {}</h2>",
            counted(copies.count as u64, "replica")
        )?;
        let counts = [
            (count(copies.to_make), "copies to make"),
            (count(copies.least), "is the least needed"),
        ];
        let weight = copies
            .weight_to_make
            .map(|it| (quantity(it), "is the weight to copy"));
        figures(page, counts.into_iter().chain(weight))?;
        loads::write_plan(page, "Copies", &copies.nodes)?;
    }
    writeln!(page, "<h2>Flows</h2>")?;
    flows::write(page, report, &palette)?;
    ring::write(
        page,
        &[("before", old), ("after", new)],
        report.ranges.as_ref(),
        &palette,
    )?;
    end(page)
}

fn begin(page: &mut impl Write, title: &str) -> Result<()> {
    let style = include_str!("style.css");
    writeln!(
        page,
        r#"<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{title} · Shardwise</title>
<style>
{style}</style>
<main>
<h1>{title}</h1>"#
    )
}

fn end(page: &mut impl Write) -> Result<()> {
    writeln!(
        page,
        "<footer>Shardwise {}</footer>\n</main>\n</html>",
        shardwise::VERSION
    )
}

fn figures<'a>(
    page: &mut impl Write,
    figures: impl IntoIterator<Item = (String, &'a str)>,
) -> Result<()> {
    let tile = |(value, caption)| format!("<li><b>{value}</b> {caption}</li>");
    let tiles: String = figures.into_iter().map(tile).collect();
    writeln!(page, "<ul class=figures>{tiles}</ul>")
}

fn notes<'a>(page: &mut impl Write, notes: impl IntoIterator<Item = &'a String>) -> Result<()> {
    notes
        .into_iter()
        .try_for_each(|note| writeln!(page, "<p class=note>{}</p>", escape(note)))
}

fn heading(page: &mut impl Write, title: &str, verdict: Verdict) -> Result<()> {
    let class = match verdict {
        Verdict::Pass => "pass",
        Verdict::Fail => "fail",
        Verdict::Inconclusive | Verdict::NotApplicable => "open",
    };
    writeln!(
        page,
        "<h2>{title} <span class=\"verdict {class}\">{verdict}</span></h2>"
    )
}

fn movement(page: &mut impl Write, title: &str, change: &str, movement: &Movement) -> Result<()> {
    heading(page, title, movement.verdict)?;
    notes(page, movement.note.iter().chain(&movement.advice))?;
    let rows = movement.trials.iter().map(|trial| {
        [
            label(&trial.node),
            counted(trial.moved, "key"),
            amount(trial.expected),
            count(trial.strays),
        ]
    });
    table(
        page,
        [change, "#Moved", "#Expected", "#Between other nodes"],
        rows,
    )
}
