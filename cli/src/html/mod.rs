//! A report as one self-contained page: no script, and nothing to fetch.

mod flows;
mod loads;
mod markup;
mod ring;

use std::io::{Result, Write};

use shardwise::Router;
use shardwise::analysis::format::{amount, count, counted, percent};
use shardwise::analysis::{CheckReport, Movement, PlanReport, Verdict};

use markup::{Palette, escape, label, table};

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

    heading(page, "Balance", balance.verdict)?;
    let (mean, deviation) = (amount(balance.mean), amount(balance.deviation));
    writeln!(
        page,
        "<p>The mean load is {mean} keys, with a deviation of {deviation}.</p>"
    )?;
    notes(page, balance.note.iter().chain(&balance.advice))?;
    loads::write_check(page, report)?;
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
    notes(page, &report.notes)?;

    let notable = report.busiest(3).into_iter().map(|change| &change.node);
    let palette = Palette::new(report.nodes.iter().map(|change| &change.node), notable);
    writeln!(page, "<h2>Load before and after</h2>")?;
    loads::write_plan(page, report)?;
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

fn figures(page: &mut impl Write, figures: [(String, &str); 4]) -> Result<()> {
    let tiles = figures.map(|(value, caption)| format!("<li><b>{value}</b> {caption}</li>"));
    writeln!(page, "<ul class=figures>{}</ul>", tiles.concat())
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
