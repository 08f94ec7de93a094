//! What every part of the page shares: escaping, tables and colours.

use std::io::{Result, Write};

use shardwise::analysis::Place;
use shardwise::analysis::format::{count, shortened};

/// A folded table lists no more than this; the JSON report has the rest.
pub const FOLDED_ROWS: usize = 2000;

/// Text that is safe in an element or a quoted attribute.
pub fn escape(text: &str) -> String {
    let entities = [
        ('&', "&amp;"),
        ('<', "&lt;"),
        ('>', "&gt;"),
        ('"', "&quot;"),
        ('\'', "&#39;"),
    ];
    entities
        .into_iter()
        .fold(text.to_owned(), |text, (c, entity)| text.replace(c, entity))
}

/// A name as HTML. A long one is cut, and shown whole under the pointer.
pub fn label(place: &Place) -> String {
    short_text(&place.title())
}

/// The same for any text whose control characters are escaped already.
pub fn short_text(name: &str) -> String {
    match shortened(name, 36) {
        short if short == name => escape(name),
        short => format!("<span title=\"{}\">{}</span>", escape(name), escape(&short)),
    }
}

/// Writes rows of HTML, if there are any. A heading that starts with `#` marks a column of numbers.
pub fn table<const N: usize>(
    page: &mut impl Write,
    headings: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
) -> Result<()> {
    let mut rows = rows.peekable();
    if rows.peek().is_none() {
        return Ok(());
    }
    let classes = headings.map(|heading| {
        if heading.starts_with('#') {
            " class=n"
        } else {
            ""
        }
    });
    write!(page, "<div class=scroll><table>\n<tr>")?;
    for (heading, class) in headings.iter().zip(classes) {
        write!(page, "<th{class}>{}", heading.trim_start_matches('#'))?;
    }
    for row in rows {
        write!(page, "\n<tr>")?;
        row.iter()
            .zip(classes)
            .try_for_each(|(cell, class)| write!(page, "<td{class}>{cell}"))?;
    }
    writeln!(page, "\n</table></div>")
}

/// A table of `total` things that opens on a click.
pub fn folded_table<const N: usize>(
    page: &mut impl Write,
    (total, things): (usize, &str),
    headings: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
) -> Result<()> {
    let extent = match total {
        0 => return Ok(()),
        1..=FOLDED_ROWS => "all".into(),
        _ => format!("the first {} of", count(FOLDED_ROWS as u64)),
    };
    writeln!(
        page,
        "<details><summary>List {extent} {} {things}</summary>",
        count(total as u64)
    )?;
    table(page, headings, rows.take(FOLDED_ROWS))?;
    writeln!(page, "</details>")
}

pub fn legend<'a>(
    page: &mut impl Write,
    entries: impl IntoIterator<Item = (&'a str, String)>,
) -> Result<()> {
    write!(page, "<ul class=legend>")?;
    for (colour, text) in entries {
        write!(page, "<li><i style=\"background:{colour}\"></i>{text}</li>")?;
    }
    writeln!(page, "</ul>")
}

/// A colour for each node of a small cluster, and for the notable ones of a large cluster.
pub struct Palette<'a> {
    pub coloured: Vec<&'a Place>,
    pub has_others: bool,
}

impl<'a> Palette<'a> {
    pub const OTHERS: &'static str = "var(--others)";
    pub const COLOURS: [&'static str; 10] = [
        "#3b7dd8", "#f08c2e", "#2aa587", "#d6567f", "#8c6bd1", "#c9b02c", "#5cc2e0", "#9c6644",
        "#7fb93f", "#e79ad4",
    ];

    pub fn new(
        all: impl ExactSizeIterator<Item = &'a Place>,
        notable: impl IntoIterator<Item = &'a Place>,
    ) -> Self {
        let has_others = all.len() > Self::COLOURS.len();
        let coloured = if has_others {
            notable.into_iter().collect()
        } else {
            all.collect()
        };
        Self {
            coloured,
            has_others,
        }
    }

    pub fn colour(&self, place: &Place) -> &'static str {
        let index = self.coloured.iter().position(|coloured| *coloured == place);
        index.map_or(Self::OTHERS, |index| Self::COLOURS[index])
    }
}
