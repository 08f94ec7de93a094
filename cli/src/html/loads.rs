//! Keys per node: a bar each for a few nodes, and a profile for many.

use std::io::{Result, Write};

use shardwise::analysis::format::count;
use shardwise::analysis::{CheckReport, Load, NodeChange, PlanReport};

use super::markup::{folded_table, label, legend, table};

const BARS_UP_TO: usize = 24;
const TELLING_ROWS: usize = 10;

/// The colours of what is compared against, and of what is looked at.
const COLOURS: [&str; 2] = ["var(--before)", "var(--after)"];

pub fn write_check(page: &mut impl Write, report: &CheckReport) -> Result<()> {
    let chart = Chart {
        series: ["expected by weight", "actual"],
        pair: |load: &Load| [load.expected, load.keys as f64],
        headings: ["Node", "#Keys", "#Off its share", ""],
        row: |load, bars| [label(&load.node), count(load.keys), load.excess(), bars],
    };
    let telling = report.extremes(TELLING_ROWS / 2);
    chart.write(
        page,
        &report.nodes,
        ("The fullest and the emptiest", telling),
    )
}

pub fn write_plan(page: &mut impl Write, report: &PlanReport) -> Result<()> {
    let chart = Chart {
        series: ["before", "after"],
        pair: |change: &NodeChange| [change.before as f64, change.after as f64],
        headings: ["Node", "#Before", "#After", "#Lost", "#Gained", ""],
        row: |change, bars| {
            let [before, after, lost, gained] =
                [change.before, change.after, change.lost, change.gained].map(count);
            [label(&change.node), before, after, lost, gained, bars]
        },
    };
    chart.write(
        page,
        &report.nodes,
        ("The most affected", report.busiest(TELLING_ROWS)),
    )
}

/// Two loads for each node, and a table whose rows end in their bars.
struct Chart<T, const N: usize> {
    series: [&'static str; 2],
    pair: fn(&T) -> [f64; 2],
    headings: [&'static str; N],
    row: fn(&T, String) -> [String; N],
}

impl<T, const N: usize> Chart<T, N> {
    /// Of many nodes, only the `telling` ones are listed without a click.
    fn write(
        &self,
        page: &mut impl Write,
        nodes: &[T],
        (title, telling): (&str, Vec<&T>),
    ) -> Result<()> {
        let pairs: Vec<_> = nodes.iter().map(self.pair).collect();
        let most = pairs.as_flattened().iter().copied().fold(1.0, f64::max);
        let row = |node: &T| (self.row)(node, bars((self.pair)(node), most));
        legend(page, COLOURS.into_iter().zip(self.series.map(String::from)))?;
        if nodes.len() <= BARS_UP_TO {
            return table(page, self.headings, nodes.iter().map(row));
        }
        profile(page, &pairs, most)?;
        writeln!(page, "<h3>{title}</h3>")?;
        table(page, self.headings, telling.into_iter().map(row))?;
        folded_table(
            page,
            (nodes.len(), "nodes"),
            self.headings,
            nodes.iter().map(row),
        )
    }
}

fn bars(pair: [f64; 2], most: f64) -> String {
    let [first, second] = pair.map(|keys| 100.0 * keys / most);
    format!(
        "<div class=bars><i style=\"width:{first:.1}%\"></i><i style=\"width:{second:.1}%\"></i></div>"
    )
}

/// Both series as steps, each sorted from its fullest node to its emptiest.
fn profile(page: &mut impl Write, pairs: &[[f64; 2]], most: f64) -> Result<()> {
    const LEFT: f64 = 80.0;
    const WIDTH: f64 = 810.0;
    const BASE: f64 = 230.0;
    const HEIGHT: f64 = 215.0;
    let step = round_step(most / 4.0);
    let gridlines = (most / step).ceil();
    let y = |keys: f64| BASE - HEIGHT * keys / (gridlines * step);

    writeln!(
        page,
        r#"<svg viewBox="0 0 900 262" role="img" aria-label="Keys per node, sorted">"#
    )?;
    for keys in (0..=gridlines as u64).map(|line| line * step as u64) {
        let y = y(keys as f64);
        writeln!(page, r#"<path class="grid" d="M{LEFT} {y:.1}h{WIDTH}"/>"#)?;
        writeln!(
            page,
            r#"<text x="{}" y="{y:.1}" class="end">{}</text>"#,
            LEFT - 8.0,
            count(keys)
        )?;
    }
    for (series, (colour, thickness)) in COLOURS.into_iter().zip([5, 2]).enumerate() {
        let mut loads: Vec<_> = pairs.iter().map(|pair| pair[series]).collect();
        loads.sort_by(|a, b| b.total_cmp(a));
        write!(
            page,
            r#"<path fill="none" stroke="{colour}" stroke-width="{thickness}" d="M{LEFT} {:.1}"#,
            y(loads[0])
        )?;
        let mut drawn = 0;
        // One step for each run of nodes that would be drawn at the same height.
        for run in loads.chunk_by(|a, b| y(*a).round() == y(*b).round()) {
            drawn += run.len();
            write!(
                page,
                "V{:.1}H{:.1}",
                y(run[0]),
                LEFT + WIDTH * drawn as f64 / loads.len() as f64
            )?;
        }
        writeln!(page, r#""/>"#)?;
    }
    let (middle, nodes) = (LEFT + WIDTH / 2.0, count(pairs.len() as u64));
    let caption =
        format!("Keys on each of {nodes} nodes; each line is sorted from fullest to emptiest");
    writeln!(
        page,
        r#"<text x="{middle}" y="250" class="middle">{caption}</text></svg>"#
    )
}

/// The next of 1, 2, 5, 10, 20…
fn round_step(least: f64) -> f64 {
    let magnitude = 10f64.powf(least.max(1.0).log10().floor());
    [1.0, 2.0, 5.0]
        .map(|n| n * magnitude)
        .into_iter()
        .find(|&step| step >= least)
        .unwrap_or(10.0 * magnitude)
}
