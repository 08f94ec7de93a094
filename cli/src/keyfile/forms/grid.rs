//! The rules and bars that a table is drawn with, whichever tool drew it.

use anyhow::{Context, Result};
use memchr::memmem;
use unicode_width::UnicodeWidthStr;

/// The columns of a table, as a horizontal rule shows them.
pub struct Grid {
    /// With any margins.
    pub widths: Vec<usize>,
    bar: &'static [u8],
    pub is_boxed: bool,
}

impl Grid {
    pub fn of_rule(line: &[u8]) -> Option<Self> {
        const JOINTS: [char; 10] = ['+', '┌', '┬', '┐', '├', '┼', '┤', '└', '┴', '┘'];
        let rule = str::from_utf8(line.trim_ascii_end()).ok()?;
        let inside = rule
            .strip_prefix(JOINTS)
            .and_then(|rest| rest.strip_suffix(JOINTS));
        let (dash, bar) = if rule.is_ascii() {
            ('-', "|")
        } else {
            ('─', "│")
        };
        let width = |part: &str| {
            let width = part.len() / dash.len_utf8();
            (width >= 3 && part.chars().all(|it| it == dash)).then_some(width)
        };
        let parts = inside.unwrap_or(rule).split(JOINTS);
        Some(Self {
            widths: parts.map(width).collect::<Option<_>>()?,
            bar: bar.as_bytes(),
            is_boxed: inside.is_some(),
        })
    }

    pub fn bars_in(&self, text: &[u8]) -> usize {
        memmem::find_iter(text, self.bar).count()
    }

    pub fn starts_row(&self, line: &[u8]) -> bool {
        line.starts_with(if self.is_boxed { self.bar } else { b" " })
    }

    /// Whether a row that has so many bars, and ends with this line, is whole.
    pub fn ends_row(&self, line: &[u8], bars: usize) -> bool {
        !self.is_boxed || bars > self.widths.len() && line.trim_ascii_end().ends_with(self.bar)
    }

    /// The cells of the line above an open table's rule, if that line can be its header.
    pub fn header<'a>(&self, line: &'a [u8]) -> Option<Vec<&'a [u8]>> {
        let fits = |(cell, &width): (&&[u8], _)| {
            cell.starts_with(b" ") && display_width(cell.trim_ascii()) < width
        };
        let cells = self.cells(line).ok()?;
        cells.iter().zip(&self.widths).all(fits).then_some(cells)
    }

    /// A row's cells, with their margins and padding.
    pub fn cells<'a>(&self, mut row: &'a [u8]) -> Result<Vec<&'a [u8]>> {
        if self.is_boxed {
            let inside = row.trim_ascii_end().strip_prefix(self.bar);
            let inside = inside.and_then(|rest| rest.strip_suffix(self.bar));
            row = inside.context("this row lacks a side of the table's box")?;
        }
        let mut bars: Vec<_> = memmem::find_iter(row, self.bar).collect();
        if bars.len() + 1 != self.widths.len() {
            // If values hold bars too, the real ones are those under the rule's joints. Tools differ
            // on how wide a character is.
            let characters = |text: &[u8]| String::from_utf8_lossy(text).chars().count();
            bars = [display_width, characters, <[u8]>::len]
                .into_iter()
                .find_map(|measure| self.bars_at_joints(row, &bars, measure))
                .context("this row does not line up with the table's columns")?;
        }
        let starts = [0]
            .into_iter()
            .chain(bars.iter().map(|bar| bar + self.bar.len()));
        let ends = bars.iter().copied().chain([row.len()]);
        Ok(starts.zip(ends).map(|(from, to)| &row[from..to]).collect())
    }

    fn bars_at_joints(
        &self,
        row: &[u8],
        bars: &[usize],
        measure: fn(&[u8]) -> usize,
    ) -> Option<Vec<usize>> {
        let (mut bars, mut measured) = (bars.iter().copied(), 0);
        let next = |&width: &usize| {
            let mut reached = 0;
            let bar = bars.find(|&bar| {
                reached += measure(&row[measured..bar]);
                measured = bar;
                reached >= width
            })?;
            measured += self.bar.len();
            (reached == width).then_some(bar)
        };
        self.widths.split_last()?.1.iter().map(next).collect()
    }

    /// Whether a bar closes this column. The last of an open table has no margin at its right.
    pub fn is_closed(&self, column: usize) -> bool {
        self.is_boxed || column + 1 < self.widths.len()
    }
}

pub fn display_width(text: &[u8]) -> usize {
    match text.is_ascii() {
        true => text.len(),
        false => String::from_utf8_lossy(text).width(),
    }
}
