//! Bars, tables and paragraphs in plain text.

use std::fmt::{self, Formatter};

const PAGE_WIDTH: usize = 80;
const BAR_WIDTH: f64 = 24.0;

/// The characters that `value` fills in a bar whose full width stands for `most`.
pub(super) fn cells(value: f64, most: f64) -> usize {
    (value / most.max(f64::MIN_POSITIVE) * BAR_WIDTH).round() as usize
}

/// A bar drawn to an eighth of a character.
pub(super) fn bar(value: f64, most: f64) -> String {
    let eighths = cells(value * 8.0, most);
    "█".repeat(eighths / 8) + ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"][eighths % 8]
}

/// Writes rows in columns, each aligned left (`<`) or right (`>`).
pub(crate) fn table<const N: usize>(
    f: &mut Formatter,
    alignments: [u8; N],
    rows: impl Iterator<Item = [String; N]>,
) -> fmt::Result {
    let rows: Vec<_> = rows.collect();
    let widths: [_; N] = std::array::from_fn(|i| {
        rows.iter()
            .map(|row| row[i].chars().count())
            .max()
            .unwrap_or(0)
    });
    for row in &rows {
        let mut line = String::new();
        for ((cell, width), alignment) in row.iter().zip(widths).zip(alignments) {
            line += &match alignment {
                b'<' => format!("  {cell:<width$}"),
                _ => format!("  {cell:>width$}"),
            };
        }
        writeln!(f, "{}", line.trim_end())?;
    }
    Ok(())
}

/// Writes indented text, wrapped to the page. What follows a line break is to be copied, and is not wrapped.
pub(crate) fn paragraphs<'a>(
    f: &mut Formatter,
    texts: impl IntoIterator<Item = &'a String>,
) -> fmt::Result {
    // A key or a flag is never split, so that it can be copied from the page.
    let options = textwrap::Options::new(PAGE_WIDTH)
        .initial_indent("  ")
        .subsequent_indent("  ")
        .break_words(false)
        .word_splitter(textwrap::WordSplitter::NoHyphenation);
    for text in texts {
        let (prose, to_copy) = text.split_once('\n').unwrap_or((text, ""));
        writeln!(f, "{}", textwrap::fill(prose, &options))?;
        to_copy
            .lines()
            .try_for_each(|line| writeln!(f, "    {line}"))?;
    }
    Ok(())
}
