//! Where keys go: bands from the nodes that lose keys to those that gain them.

use std::cmp::Reverse;
use std::io::{Result, Write};

use shardwise::analysis::format::{count, percent, shortened};
use shardwise::analysis::{Flow, NodeChange, Place, PlanReport};

use super::markup::{Palette, escape, folded_table, label};

/// Past this many ends on a side, the smallest are drawn as one.
const MOST_ENDS: usize = 11;

const LEFT: f64 = 270.0;
const RIGHT: f64 = 630.0;
const BAR_WIDTH: f64 = 8.0;
/// The height that all the moving keys fill.
const THICKNESS: f64 = 200.0;
const GAP: f64 = 16.0;

struct End<'a> {
    /// `None` for the smallest nodes together.
    place: Option<&'a Place>,
    name: String,
    keys: u64,
    /// Where its next band attaches.
    y: f64,
}

pub fn write(page: &mut impl Write, report: &PlanReport, palette: &Palette) -> Result<()> {
    if report.moved == 0 {
        return writeln!(page, "<p>No key moves.</p>");
    }
    let scale = THICKNESS / report.moved as f64;
    let mut sources = ends(report, |change| change.lost);
    let mut targets = ends(report, |change| change.gained);
    let height = THICKNESS + GAP * (sources.len().max(targets.len()) + 1) as f64;
    let colour = |end: &End| {
        end.place
            .map_or(Palette::OTHERS, |place| palette.colour(place))
    };

    writeln!(
        page,
        r#"<svg viewBox="0 0 900 {height}" role="img" aria-label="Flows between nodes">"#
    )?;
    let sides = [
        (
            &mut sources,
            LEFT - BAR_WIDTH,
            LEFT - 2.0 * BAR_WIDTH,
            "end",
        ),
        (&mut targets, RIGHT, RIGHT + 2.0 * BAR_WIDTH, "start"),
    ];
    for (ends, bar_x, text_x, anchor) in sides {
        let mut y = (height - THICKNESS - GAP * (ends.len() - 1) as f64) / 2.0;
        for end in ends {
            let (thickness, text) = (end.keys as f64 * scale, escape(&shortened(&end.name, 24)));
            writeln!(
                page,
                r#"<rect x="{bar_x}" y="{y:.1}" width="{BAR_WIDTH}" height="{:.1}" fill="{}"/><text x="{text_x}" y="{:.1}" class="{anchor}"><tspan class="strong">{text}</tspan> {}</text>"#,
                thickness.max(1.0),
                colour(end),
                y + thickness / 2.0,
                count(end.keys)
            )?;
            end.y = y;
            y += thickness + GAP;
        }
    }
    // Bands take their colours from the side that has more of them to tell apart.
    let named = |ends: &[End]| {
        ends.iter()
            .filter(|end| colour(end) != Palette::OTHERS)
            .count()
    };
    let by_source = named(&sources) >= named(&targets);
    for (source, target, keys) in bands(report, &sources, &targets) {
        let (from, to) = (&mut sources[source], &mut targets[target]);
        let (thickness, middle) = (keys as f64 * scale, (LEFT + RIGHT) / 2.0);
        let colours = if by_source {
            [colour(from), colour(to)]
        } else {
            [colour(to), colour(from)]
        };
        let [a, b, c, d] = [from.y, to.y, to.y + thickness, from.y + thickness];
        writeln!(
            page,
            r#"<path class="band" color="{}" d="M{LEFT} {a:.1}C{middle} {a:.1} {middle} {b:.1} {RIGHT} {b:.1}V{c:.1}C{middle} {c:.1} {middle} {d:.1} {LEFT} {d:.1}Z"><title>{} → {}: {}</title></path>"#,
            colours
                .into_iter()
                .find(|&it| it != Palette::OTHERS)
                .unwrap_or(Palette::OTHERS),
            escape(&from.name),
            escape(&to.name),
            count(keys)
        )?;
        (from.y, to.y) = (d, c);
    }
    writeln!(page, "</svg>")?;

    let row = |flow: &Flow| {
        let share = percent(flow.keys as f64 / report.moved as f64);
        [label(&flow.from), label(&flow.to), count(flow.keys), share]
    };
    let headings = ["From", "To", "#Keys", "#Of those that move"];
    folded_table(
        page,
        (report.flows.len(), "flows"),
        headings,
        report.flows.iter().map(row),
    )
}

/// One side of the diagram, largest first.
fn ends(report: &PlanReport, keys: fn(&NodeChange) -> u64) -> Vec<End<'_>> {
    let mut nodes: Vec<_> = report
        .nodes
        .iter()
        .filter(|change| keys(change) > 0)
        .collect();
    nodes.sort_by_key(|change| Reverse(keys(change)));
    let rest = nodes.split_off(if nodes.len() > MOST_ENDS {
        MOST_ENDS - 1
    } else {
        nodes.len()
    });
    let own = nodes.into_iter().map(|change| End {
        place: Some(&change.node),
        name: change.node.title(),
        keys: keys(change),
        y: 0.0,
    });
    let together = (!rest.is_empty()).then(|| End {
        place: None,
        name: format!("{} others", count(rest.len() as u64)),
        keys: rest.iter().map(|change| keys(change)).sum(),
        y: 0.0,
    });
    own.chain(together).collect()
}

/// The keys between each source and each target, by their indices.
fn bands(report: &PlanReport, sources: &[End], targets: &[End]) -> Vec<(usize, usize, u64)> {
    let index = |ends: &[End], place| {
        ends.iter()
            .position(|end| end.place == Some(place))
            .unwrap_or(ends.len() - 1)
    };
    let mut keys = vec![vec![0; targets.len()]; sources.len()];
    for flow in &report.flows {
        keys[index(sources, &flow.from)][index(targets, &flow.to)] += flow.keys;
    }
    // The list of flows may be cut short, but each node's total is complete. The keys that are in
    // no listed flow are drawn to or from the last end on the other side.
    let (last_source, last_target) = (sources.len() - 1, targets.len() - 1);
    for (target, end) in targets[..last_target].iter().enumerate() {
        keys[last_source][target] += end.keys - keys.iter().map(|row| row[target]).sum::<u64>();
    }
    for (row, end) in keys.iter_mut().zip(sources) {
        row[last_target] += end.keys.saturating_sub(row.iter().sum());
    }
    let pairs = (0..sources.len()).flat_map(|s| (0..targets.len()).map(move |t| (s, t)));
    pairs
        .map(|(s, t)| (s, t, keys[s][t]))
        .filter(|&(.., keys)| keys > 0)
        .collect()
}
