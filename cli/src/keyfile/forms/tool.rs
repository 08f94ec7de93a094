//! All that differs between the tools that draw aligned tables: how to tell them apart, and how each
//! puts a value in a cell.

use std::borrow::Cow;

use anyhow::{Result, ensure};

use super::escapes;
use super::grid::{Grid, display_width};
use crate::keyfile::names::quoted;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tool {
    Psql,
    Mysql,
    Cqlsh,
    /// `show()` cuts long values, and pads at the left. With `truncate=False` it pads at the right.
    Spark {
        may_cut: bool,
    },
}

impl Tool {
    /// The tool whose table starts in these lines.
    pub fn of(lines: &[&[u8]]) -> Option<Self> {
        (0..lines.len()).find_map(|at| {
            let grid = Grid::of_rule(lines[at])?;
            let below = lines.get(at + 1).filter(|line| grid.starts_row(line));
            let row = below
                .and_then(|row| grid.cells(row).ok())
                .unwrap_or_default();
            if !grid.is_boxed {
                return Some(Self::of_open(
                    &grid,
                    &grid.header(lines[..at].last()?)?,
                    &row,
                ));
            }
            let any = |test: fn(&[u8]) -> bool| row.iter().any(|cell| test(cell));
            let is_header = lines
                .get(at + 2)
                .is_none_or(|it| Grid::of_rule(it).is_some());
            let is_centred = any(|cell| cell.starts_with(b"  ") && cell.ends_with(b"  "));
            below.map(|_| match () {
                () if !lines[at].is_ascii() || is_header && is_centred => Self::Psql,
                () if any(|cell| !cell.starts_with(b" ") || !cell.ends_with(b" ")) => Self::Spark {
                    may_cut: !any(|cell| cell.ends_with(b" ")),
                },
                () => Self::Mysql,
            })
        })
    }

    /// psql centres names, and ends its header with a space, which an editor may have removed. cqlsh
    /// sets names at the left, and every value at the right.
    fn of_open(grid: &Grid, header: &[&[u8]], row: &[&[u8]]) -> Self {
        let is_off_centre =
            |(name, width): (&&[u8], &usize)| display_width(name.trim_ascii()) + 4 <= *width;
        let is_at_right = |(column, cell): (usize, &&[u8])| match grid.is_closed(column) {
            true => !cell.ends_with(b"  ") && cell.ends_with(b" "),
            false => display_width(cell) + 1 == grid.widths[column],
        };
        let is_cqlsh = !header.iter().any(|name| name.starts_with(b"  "))
            && (header.iter().zip(&grid.widths).any(is_off_centre)
                || header.last().is_some_and(|name| !name.ends_with(b" "))
                    && row.iter().enumerate().all(is_at_right));
        if is_cqlsh { Self::Cqlsh } else { Self::Psql }
    }

    /// One line of a cell without its margins and padding, and whether the value goes on in the next.
    pub fn unpadded<'a>(
        self,
        grid: &Grid,
        column: usize,
        cell: &'a [u8],
    ) -> Result<(&'a [u8], bool)> {
        let (width, is_closed) = (grid.widths[column], grid.is_closed(column));
        if self == Self::Cqlsh {
            let text = cell
                .strip_suffix(b" ")
                .filter(|_| is_closed)
                .unwrap_or(cell);
            return Ok((text.trim_ascii_start(), false));
        } else if let Self::Spark { .. } = self {
            return Ok((cell.trim_ascii(), false));
        }
        // psql does not pad the last cell of an open table, so spaces at its end are the value's.
        let is_padded = is_closed || cell.len() >= width && display_width(cell) >= width;
        let before = |marks: [&str; 2]| {
            let found = marks.iter().find_map(|it| cell.strip_suffix(it.as_bytes()));
            found.filter(|_| is_padded)
        };
        ensure!(
            before([".", "…"]).is_none(),
            "a value is wrapped to fit the screen; print the table with \\pset format aligned"
        );
        let marked = before(["+", "↵"]);
        let whole = marked.unwrap_or(cell);
        let whole = whole.strip_prefix(b" ").unwrap_or(whole);
        let padding = whole
            .iter()
            .rev()
            .take_while(|&&it| is_padded && it == b' ')
            .count();
        let text = &whole[..whole.len() - padding];
        // Numbers stand at the right. Other text keeps the spaces that it starts with.
        let bare = text.trim_ascii_start();
        let is_number = bare == b"NULL" || bare.iter().all(|it| b"0123456789+-.e".contains(it));
        Ok((
            if padding <= 1 && is_number {
                bare
            } else {
                text
            },
            marked.is_some(),
        ))
    }

    /// The value that a cell's text stands for, or `None` for a null.
    pub fn value(self, text: &[u8]) -> Result<Option<Cow<'_, [u8]>>> {
        Ok(match (self, text) {
            (Self::Mysql | Self::Spark { .. }, b"NULL")
            | (Self::Cqlsh | Self::Spark { .. }, b"null") => None,
            (Self::Cqlsh, _) => Some(escapes::cqlsh_decode(text)),
            (Self::Spark { may_cut }, _) => {
                ensure!(
                    !(may_cut && text.ends_with(b"...")),
                    "Spark has cut {} short; print the table with show(n, truncate=False)",
                    quoted(text)
                );
                ensure!(
                    !text
                        .windows(2)
                        .any(|it| it[0] == b'\\' && b"abfnrtv".contains(&it[1])),
                    "Spark prints a control character and a backslash alike, so {} could be either; \
                     write the keys as JSON",
                    quoted(text)
                );
                Some(text.into())
            }
            (Self::Psql | Self::Mysql, _) => Some(text.into()),
        })
    }
}
