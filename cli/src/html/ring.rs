//! The ring: who owns each part of it, and which parts change owner.

use std::io::{Result, Write};

use shardwise::Router;
use shardwise::analysis::format::{counted, percent};
use shardwise::analysis::{MovedRanges, Place, ring_arcs, ring_bits};

use super::markup::{Palette, folded_table, label, legend};

/// A ring may have millions of points; it is drawn in this many slices.
const SLICES: usize = 1440;
/// Slices that make up one spoke of the moving share.
const SPOKE: usize = 8;

const TRACK_WIDTH: usize = 30;
const INNER_RADIUS: usize = 130;
const TRACK_SPACING: usize = TRACK_WIDTH + 6;
const LONGEST_SPOKE: f64 = 44.0;

/// Draws each router that is a ring as a track, the first innermost.
pub fn write(
    page: &mut impl Write,
    routers: &[(&str, &Router)],
    ranges: Option<&MovedRanges>,
    palette: &Palette,
) -> Result<()> {
    let tracks: Vec<_> = routers
        .iter()
        .filter_map(|&(when, router)| Some((when, slices(router, palette)?)))
        .collect();
    if tracks.is_empty() {
        return Ok(());
    }
    let spoke_room = if ranges.is_some() {
        LONGEST_SPOKE as usize
    } else {
        0
    };
    let reach = INNER_RADIUS + tracks.len() * TRACK_SPACING + spoke_room;
    let side = 2 * reach;
    writeln!(page, "<h2>The ring</h2>\n<div class=ring>")?;
    writeln!(
        page,
        r#"<svg viewBox="-{reach} -{reach} {side} {side}" role="img" aria-label="The ring">"#
    )?;
    for (track, (_, colours)) in tracks.iter().enumerate() {
        let mut start = 0;
        for run in colours.chunk_by(|a, b| a == b) {
            let radius = (INNER_RADIUS + track * TRACK_SPACING) as f64;
            arc(
                page,
                start..start + run.len(),
                radius,
                TRACK_WIDTH as f64,
                run[0],
            )?;
            start += run.len();
        }
    }
    if let Some(ranges) = ranges {
        spokes(page, ranges)?;
        let share = percent(ranges.share);
        writeln!(
            page,
            r#"<text y="-10" class="middle strong large">{share}</text>"#
        )?;
        writeln!(
            page,
            r#"<text y="18" class="middle">of hashes change owner</text>"#
        )?;
    }
    writeln!(page, "</svg>\n<div>")?;

    let mut text = "Hashes run clockwise from the top.".to_owned();
    match &tracks[..] {
        [("", _)] => {}
        [(when, _)] => text += &format!(" This is the ring {when} the change."),
        _ => text += " The inner track is before, and the outer one after.",
    }
    if ranges.is_some() {
        text += " The longer a spoke, the more of the hashes beside it change owner.";
    }
    writeln!(page, "<p>{text}</p>")?;
    let coloured = palette
        .coloured
        .iter()
        .map(|place| (palette.colour(place), label(place)));
    legend(
        page,
        coloured.chain(
            palette
                .has_others
                .then(|| (Palette::OTHERS, "others".into())),
        ),
    )?;
    if palette.has_others {
        writeln!(
            page,
            "<p>Each arc of these nodes is widened to be seen.</p>"
        )?;
    }
    writeln!(page, "</div></div>")?;
    ranges.map_or(Ok(()), |ranges| range_table(page, ranges))
}

fn range_table(page: &mut impl Write, ranges: &MovedRanges) -> Result<()> {
    let number = counted(ranges.count, "range");
    writeln!(page, "<p>The hashes that change owner lie in {number}.</p>")?;
    let rows = ranges.iter().map(|range| {
        [
            range.first.to_string(),
            range.last.to_string(),
            label(&range.from),
            label(&range.to),
        ]
    });
    folded_table(
        page,
        (ranges.count as usize, "ranges"),
        ["#First hash", "#Last hash", "From", "To"],
        rows,
    )
}

/// Tells `add` how much of each slice the hashes from `first` to `last` cover.
fn cover(first: u64, last: u64, bits: u32, mut add: impl FnMut(usize, f64)) {
    let scale = SLICES as f64 / f64::from(bits).exp2();
    let (start, end) = (first as f64 * scale, (last as f64 + 1.0) * scale);
    for slice in start as usize..(end.ceil() as usize).min(SLICES) {
        add(slice, end.min(slice as f64 + 1.0) - start.max(slice as f64));
    }
}

/// For each slice, the colour of the coloured node that owns the most of it.
fn slices(router: &Router, palette: &Palette) -> Option<Vec<&'static str>> {
    let colour_of = |name: &String| {
        palette
            .coloured
            .iter()
            .position(|place| matches!(place, Place::Node(node) if **node == **name))
    };
    let colours: Vec<_> = router.nodes().iter().map(colour_of).collect();
    let mut owned = vec![[0.0; Palette::COLOURS.len()]; SLICES];
    let mut first = 0;
    for (last, shard) in ring_arcs(router)? {
        if let Some(colour) = colours[shard as usize] {
            cover(first, last, ring_bits(router), |slice, part| {
                owned[slice][colour] += part
            });
        }
        first = last.wrapping_add(1);
    }
    let strongest = |parts: &[f64; Palette::COLOURS.len()]| {
        let present = parts
            .iter()
            .zip(Palette::COLOURS)
            .filter(|(part, _)| **part > 0.0);
        present
            .max_by(|a, b| a.0.total_cmp(b.0))
            .map_or(Palette::OTHERS, |(_, colour)| colour)
    };
    Some(owned.iter().map(strongest).collect())
}

fn spokes(page: &mut impl Write, ranges: &MovedRanges) -> Result<()> {
    let mut moving = [0.0; SLICES / SPOKE];
    for range in ranges.iter() {
        cover(range.first, range.last, ranges.bits, |slice, part| {
            moving[slice / SPOKE] += part
        });
    }
    let most = moving.into_iter().fold(0.0, f64::max);
    let base = (INNER_RADIUS + 2 * TRACK_SPACING - TRACK_WIDTH / 2) as f64;
    for (spoke, part) in moving
        .into_iter()
        .enumerate()
        .filter(|&(_, part)| part > 0.0)
    {
        let length = (LONGEST_SPOKE * part / most).max(1.0);
        let slices = spoke * SPOKE + 1..(spoke + 1) * SPOKE - 1;
        arc(page, slices, base + length / 2.0, length, "var(--muted)")?;
    }
    Ok(())
}

fn arc(
    page: &mut impl Write,
    slices: std::ops::Range<usize>,
    radius: f64,
    width: f64,
    colour: &str,
) -> Result<()> {
    // Two halves, because one SVG arc cannot be a whole circle.
    let point = |doubled: usize| {
        let (sin, cos) = (std::f64::consts::PI * doubled as f64 / SLICES as f64).sin_cos();
        format!("{:.2} {:.2}", radius * sin, -radius * cos)
    };
    let [start, middle, end] =
        [2 * slices.start, slices.start + slices.end, 2 * slices.end].map(point);
    let turn = format!("A{radius:.1} {radius:.1} 0 0 1");
    writeln!(
        page,
        r#"<path stroke="{colour}" stroke-width="{width:.1}" d="M{start}{turn} {middle}{turn} {end}"/>"#
    )
}
