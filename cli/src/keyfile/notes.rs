//! Things in a key file that are read as written, but may not be what its owner meant.

use memchr::memchr_iter;

use super::lines::Block;
use super::names::same_name;
use super::record::DELIMITERS;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Note {
    BlankLine,
    OuterSpace,
    LooksLikeTable,
    LooksLikeJson,
    LooksLikeHeader,
    Title,
    RepeatedHeader,
    ShortRow,
    EmptyCell,
    Total,
    GuessedUtf16,
}

impl Note {
    /// What to tell the user, given the first line that it applies to.
    pub fn message(self, line: u64) -> String {
        const WHOLE_LINES: &str = "but each whole line is read as a key; --column NAME reads one";
        match self {
            Self::BlankLine => format!("blank lines are skipped (the first is line {line})"),
            Self::OuterSpace => format!(
                "keys are never trimmed, and the one on line {line} starts or ends with a space \
                 or an invisible character"
            ),
            Self::LooksLikeTable => format!("this looks like CSV or TSV, {WHOLE_LINES} column"),
            Self::LooksLikeJson => format!("this looks like JSON Lines, {WHOLE_LINES} field"),
            Self::LooksLikeHeader => {
                format!("line {line} looks like a CSV header, {WHOLE_LINES} column")
            }
            Self::Title => format!("the header is on line {line}; the text above it is skipped"),
            Self::RepeatedHeader => format!("line {line} repeats the header and is skipped"),
            Self::Total => format!("line {line} looks like a row of totals, but is read as a key"),
            Self::GuessedUtf16 => "this has no byte-order mark, but looks like UTF-16 and is read \
                so; --encoding utf-8 keeps its NUL bytes in the keys"
                .into(),
            Self::ShortRow => {
                format!("line {line} has fewer cells than the header; its key is still read")
            }
            Self::EmptyCell => {
                format!("an empty cell is the empty key (the first is on line {line})")
            }
        }
    }
}

/// Each kind of note once, with the first line that it applies to.
#[derive(Clone, Debug, Default)]
pub struct Notes(Vec<(Note, u64)>);

impl Notes {
    /// Returns whether the note is the first of its kind.
    pub fn add(&mut self, note: Note, line: u64) -> bool {
        let is_new = self.0.iter().all(|&(known, _)| known != note);
        if is_new {
            self.0.push((note, line));
        }
        is_new
    }

    pub fn iter(&self) -> impl Iterator<Item = (Note, u64)> {
        self.0.iter().copied()
    }
}

#[inline(always)]
pub(super) fn has_outer_space(key: &[u8]) -> bool {
    let is_plain = |end: Option<&u8>| end.is_none_or(u8::is_ascii_graphic);
    !(is_plain(key.first()) && is_plain(key.last())) && has_unseen_end(key)
}

fn has_unseen_end(key: &[u8]) -> bool {
    let unseen = |c: char| c.is_whitespace() || matches!(c, '\u{1a}' | '\u{200b}' | '\u{feff}');
    str::from_utf8(key).is_ok_and(|text| text.starts_with(unseen) || text.ends_with(unseen))
}

/// Whether a file that is read a key a line starts like a table or JSON Lines.
pub(super) fn other_format(block: &Block) -> Option<Note> {
    let lines: Vec<_> = block
        .lines()
        .map(|line| line.text)
        .filter(|text| !text.is_empty())
        .take(20)
        .collect();
    let most = |test: &dyn Fn(&[u8]) -> bool| {
        lines.iter().filter(|line| test(line)).count() * 2 > lines.len()
    };
    let even_cells = |delimiter: u8| {
        let count = |line: &[u8]| memchr_iter(delimiter, line).count();
        let usual = count(lines[lines.len() / 2]);
        usual > 0 && most(&|line| count(line) == usual)
    };
    let first = String::from_utf8_lossy(lines.first()?);
    if most(&|line| matches!(line, [b'{', b'"', .., b'}'])) {
        Some(Note::LooksLikeJson)
    } else if lines.len() < 2 {
        None
    } else if most(&|line| matches!(line, [b'"', .., b'"']))
        || DELIMITERS.into_iter().any(even_cells)
    {
        Some(Note::LooksLikeTable)
    } else {
        let is_header = ["key", "id", "userid"]
            .iter()
            .any(|name| same_name(&first, name));
        is_header.then_some(Note::LooksLikeHeader)
    }
}
