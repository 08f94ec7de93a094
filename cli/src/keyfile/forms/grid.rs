//! The rules and bars that psql and mysql draw a table with.

use anyhow::{Result, bail};
use memchr::memmem;
use unicode_width::UnicodeWidthStr;

/// The columns of a table, as a horizontal rule shows them.
pub struct Grid {
    /// With a space of margin on each side.
    widths: Vec<usize>,
    bar: &'static [u8],
    /// psql's mark, in the margin, for a value that goes on in the next line.
    break_mark: &'static [u8],
    pub is_boxed: bool,
}

/// One line of one cell.
pub struct Part<'a> {
    pub text: &'a [u8],
    pub goes_on: bool,
}

impl Grid {
    pub fn of_rule(line: &[u8]) -> Option<Self> {
        const JOINTS: [char; 10] = ['+', '┌', '┬', '┐', '├', '┼', '┤', '└', '┴', '┘'];
        let rule = str::from_utf8(line.trim_ascii_end()).ok()?;
        let inside = rule
            .strip_prefix(JOINTS)
            .and_then(|rest| rest.strip_suffix(JOINTS));
        let (dash, bar, break_mark) = match inside.unwrap_or(rule).chars().next()? {
            '-' => ('-', "|", "+"),
            '─' => ('─', "│", "↵"),
            _ => return None,
        };
        let width = |part: &str| {
            let width = part.len() / dash.len_utf8();
            (width >= 3 && part.chars().all(|it| it == dash)).then_some(width)
        };
        Some(Self {
            widths: inside
                .unwrap_or(rule)
                .split(JOINTS)
                .map(width)
                .collect::<Option<_>>()?,
            bar: bar.as_bytes(),
            break_mark: break_mark.as_bytes(),
            is_boxed: inside.is_some(),
        })
    }

    pub fn columns(&self) -> usize {
        self.widths.len()
    }

    pub fn bars_in(&self, text: &[u8]) -> usize {
        memmem::find_iter(text, self.bar).count()
    }

    pub fn starts_row(&self, line: &[u8]) -> bool {
        line.starts_with(if self.is_boxed { self.bar } else { b" " })
    }

    pub fn ends_boxed_row(&self, line: &[u8]) -> bool {
        line.trim_ascii_end().ends_with(self.bar)
    }

    /// The names in a header, if each stands in the middle of its column as psql sets it.
    pub fn centred_names<'a>(&self, line: &'a [u8]) -> Option<Vec<&'a [u8]>> {
        let name = |(cell, &width): (&'a [u8], &usize)| {
            let (name, indent) = (
                cell.trim_ascii(),
                cell.len() - cell.trim_ascii_start().len(),
            );
            let room = width.checked_sub(display_width(name))?;
            (indent > 0 && indent.abs_diff(room / 2) <= 1).then_some(name)
        };
        self.cells(line)
            .ok()?
            .into_iter()
            .zip(&self.widths)
            .map(name)
            .collect()
    }

    /// A row's cells, with their margins and padding.
    pub fn cells<'a>(&self, mut row: &'a [u8]) -> Result<Vec<&'a [u8]>> {
        if self.is_boxed {
            let inside = row
                .trim_ascii_end()
                .strip_prefix(self.bar)
                .and_then(|rest| rest.strip_suffix(self.bar));
            let Some(inside) = inside else {
                bail!("this row lacks a side of the table's box")
            };
            row = inside;
        }
        let bars: Vec<_> = memmem::find_iter(row, self.bar).collect();
        // If values hold bars too, the real ones are those under the rule's joints. Clients differ
        // on how wide a character is.
        let measures = [
            display_width,
            |text: &[u8]| String::from_utf8_lossy(text).chars().count(),
            <[u8]>::len,
        ];
        let real = match bars.len() + 1 == self.columns() {
            true => Some(bars),
            false => measures
                .into_iter()
                .find_map(|measure| self.bars_at_joints(row, &bars, measure)),
        };
        let Some(real) = real else {
            bail!("this row does not line up with the table's columns")
        };
        let starts = [0]
            .into_iter()
            .chain(real.iter().map(|bar| bar + self.bar.len()));
        let ends = real.iter().copied().chain([row.len()]);
        Ok(starts
            .zip(ends)
            .map(|(start, end)| &row[start..end])
            .collect())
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
        self.widths[..self.columns() - 1].iter().map(next).collect()
    }

    /// What the cell in a column holds, without margins and padding.
    pub fn part<'a>(&self, cell: &'a [u8], column: usize) -> Result<Part<'a>> {
        // psql does not pad the last cell of an open table, so spaces at its end are the value's.
        let width = self.widths[column];
        let is_padded = self.is_boxed
            || column + 1 < self.columns()
            || cell.len() >= width && display_width(cell) >= width;
        if is_padded && (cell.ends_with(b".") || cell.ends_with("…".as_bytes())) {
            bail!(
                "a value is wrapped to fit the screen; print the table with \\pset format aligned"
            );
        }
        let marked = cell.strip_suffix(self.break_mark).filter(|_| is_padded);
        let whole = marked.unwrap_or(cell);
        let mut text = whole.strip_prefix(b" ").unwrap_or(whole);
        let full_len = text.len();
        while let (true, [rest @ .., b' ']) = (is_padded, text) {
            text = rest;
        }
        let is_number = |text: &[u8]| {
            text == b"NULL" || text.iter().all(|byte| b"0123456789+-.e".contains(byte))
        };
        // Numbers stand at the right. Other text keeps the spaces that it starts with.
        if full_len - text.len() <= 1 && is_number(text.trim_ascii_start()) {
            text = text.trim_ascii_start();
        }
        Ok(Part {
            text,
            goes_on: marked.is_some(),
        })
    }
}

fn display_width(text: &[u8]) -> usize {
    match text.is_ascii() {
        true => text.len(),
        false => String::from_utf8_lossy(text).width(),
    }
}
