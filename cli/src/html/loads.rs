//! A load per node: a bar each for a few nodes, and a profile for many.

use std::io::{Result, Write};

use shardwise::analysis::format::{count, excess, extremes, most_affected, quantity};
use shardwise::analysis::{Load, NodeChange, Place};

use super::markup::{folded_table, label, legend, table};

const BARS_UP_TO: usize = 24;
const TELLING_ROWS: usize = 10;

/// The colours of what is compared against, and of what is looked at.
const COLOURS: [&str; 2] = ["var(--before)", "var(--after)"];

/// `what` is `Keys` or `Copies`; if they have weights, those are drawn.
pub fn write_check(page: &mut impl Write, what: &str, nodes: &[Load]) -> Result<()> {
    let what = if nodes[0].weight.is_some() {
        "Weight"
    } else {
        what
    };
    write_shares(page, what, nodes, |load| &load.node, Load::judged)
}

/// `pair` gives a node's actual load and its expected one.
pub fn write_shares<T>(
    page: &mut impl Write,
    what: &str,
    nodes: &[T],
    node: fn(&T) -> &Place,
    pair: fn(&T) -> [f64; 2],
) -> Result<()> {
    let chart = Chart {
        what,
        series: ["its share", "actual"],
        pair: &|load| [pair(load)[1], pair(load)[0]],
        headings: ["Node", &format!("#{what}"), "#Off its share", ""],
        row: &|load, bars| {
            let [actual, expected] = pair(load);
            [
                label(node(load)),
                quantity(actual),
                excess(actual, expected),
                bars,
            ]
        },
    };
    let telling = extremes(nodes, pair, TELLING_ROWS / 2);
    chart.write(page, nodes, ("The fullest and the emptiest", telling))
}

pub fn write_plan(page: &mut impl Write, what: &str, nodes: &[NodeChange]) -> Result<()> {
    let telling = || ("The most affected", most_affected(nodes, TELLING_ROWS));
    let chart = Chart {
        what,
        series: ["before", "after"],
        pair: &|change: &NodeChange| [change.before as f64, change.after as f64],
        headings: ["Node", "#Before", "#After", "#Lost", "#Gained", ""],
        row: &|change, bars| {
            let [before, after, lost, gained] =
                [change.before, change.after, change.lost, change.gained].map(count);
            [label(&change.node), before, after, lost, gained, bars]
        },
    };
    chart.write(page, nodes, telling())?;
    if nodes[0].weight_before.is_none() {
        return Ok(());
    }
    let weights = |change: &NodeChange| {
        [change.weight_before, change.weight_after].map(Option::unwrap_or_default)
    };
    let chart = Chart {
        what: "Weight",
        series: ["before", "after"],
        pair: &weights,
        headings: ["Node", "#Before", "#After", ""],
        row: &|change, bars| {
            let [before, after] = weights(change).map(quantity);
            [label(&change.node), before, after, bars]
        },
    };
    writeln!(page, "<h3>Their weight</h3>")?;
    chart.write(page, nodes, telling())
}

/// Two loads for each node, and a table whose rows end in their bars.
struct Chart<'a, T, const N: usize> {
    what: &'a str,
    series: [&'a str; 2],
    pair: &'a dyn Fn(&T) -> [f64; 2],
    headings: [&'a str; N],
    row: &'a dyn Fn(&T, String) -> [String; N],
}

impl<T, const N: usize> Chart<'_, T, N> {
    /// Of many nodes, only the `telling` ones are listed without a click.
    fn write(
        &self,
        page: &mut impl Write,
        nodes: &[T],
        (title, telling): (&str, Vec<&T>),
    ) -> Result<()> {
        let pairs: Vec<_> = nodes.iter().map(self.pair).collect();
        let most = pairs
            .as_flattened()
            .iter()
            .copied()
            .fold(f64::MIN_POSITIVE, f64::max);
        let row = |node: &T| (self.row)(node, bars((self.pair)(node), most));
        legend(page, COLOURS.into_iter().zip(self.series.map(String::from)))?;
        if nodes.len() <= BARS_UP_TO {
            return table(page, self.headings, nodes.iter().map(row));
        }
        profile(page, self.what, &pairs, most)?;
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
fn profile(page: &mut impl Write, what: &str, pairs: &[[f64; 2]], most: f64) -> Result<()> {
    const LEFT: f64 = 120.0;
    const WIDTH: f64 = 770.0;
    const BASE: f64 = 230.0;
    const HEIGHT: f64 = 215.0;
    let step = round_step(most / 4.0);
    let gridlines = (most / step).ceil();
    let y = |keys: f64| BASE - HEIGHT * keys / (gridlines * step);

    writeln!(
        page,
        r#"<svg viewBox="0 0 900 262" role="img" aria-label="{what} per node, sorted">"#
    )?;
    for keys in (0..=gridlines as u64).map(|line| line as f64 * step) {
        let y = y(keys);
        writeln!(page, r#"<path class="grid" d="M{LEFT} {y:.1}h{WIDTH}"/>"#)?;
        writeln!(
            page,
            r#"<text x="{}" y="{y:.1}" class="end">{}</text>"#,
            LEFT - 8.0,
            quantity(keys)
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
        format!("{what} on each of {nodes} nodes; each line is sorted from fullest to emptiest");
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
