//! Things in a key file that are read as written, but may not be what its owner meant.

use super::compression::Compression;
use super::names::same_name;
use super::status;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Note {
    BlankLine,
    OuterSpace,
    LooksLikeTable,
    LooksLikeJson,
    LooksLikeKafka,
    LooksLikeHeader,
    Title,
    RepeatedHeader,
    ShortRow,
    EmptyCell,
    Total,
    /// The name of the form that the file was found to be in, and its compression.
    ReadAs(Option<&'static str>, Option<Compression>),
    Null,
    EmptyOrNull,
    OutsideTable,
    TakenAsHeader,
    UnlikeFirstRow,
    Delimiter(char),
    Quoted,
    Padded,
    Footer,
    Escapes,
    Status,
    OutsideDump,
    /// What should have ended the output.
    CutOff(&'static str),
    Miscounted,
    TopRows,
    QuotedKey,
    MayBeCursor,
    MayBeHeaders,
    MayBeNull,
    MayBeThousands,
    Arrays,
    HeaderOfHomes,
    /// What a tool writes for a null, and the format that skips it.
    NullMarker(&'static str, &'static str),
}

impl Note {
    /// What to tell the user, given the first line that it applies to.
    pub fn message(self, line: u64) -> String {
        const WHOLE_LINES: &str = "but each whole line is read as a key; --column NAME reads one";
        match self {
            Self::ReadAs(form, compression) => {
                let parts = [form.map(|it| it.to_string()), compression.map(|it| it.to_string())];
                format!("read as {}", Vec::from_iter(parts.into_iter().flatten()).join(", in "))
            }
            Self::Null => format!("a null is not a key (the first is on line {line})"),
            Self::EmptyOrNull => format!(
                "an empty cell is the empty key, but psql prints a null the same way (the first is \
                 on line {line}); COPY tells them apart"
            ),
            Self::OutsideTable => format!("text outside the table is skipped (the first is line {line})"),
            Self::TakenAsHeader => format!(
                "line {line} is taken as the header; if it holds a key, --no-header reads it, with \
                 --column as a position from 1"
            ),
            Self::UnlikeFirstRow => format!(
                "line {line} has other cells than the first row, which is read as a key and sets \
                 the delimiter; is that a title?"
            ),
            Self::Delimiter(delimiter) => format!("cells are split at {delimiter:?}, though line {line} has other delimiters too"),
            Self::Quoted => "the lines are in quotes, which are read as part of each key; --format redis \
                decodes redis-cli's quotes, --format json a JSON string's, and --format csv --no-header \
                those of CSV".into(),
            Self::Padded => "every line starts with a space, which is read as part of its key; \
                --format psql --no-header reads the rows of psql -t".into(),
            Self::Footer => format!("line {line} looks like psql's footer, but is read as a key; --format psql reads psql's tables"),
            Self::Escapes => format!(
                "backslashes are read as written (the first escape is on line {line}); --format copy \
                 decodes those of PostgreSQL's COPY, and --format mysql those of mysql --batch"
            ),
            Self::NullMarker(marker, format) => {
                format!("{marker} on line {line} is read as a key; --format {format} skips it as a null")
            }
            Self::Status => format!("line {line} looks like a tool's status or error, but is read as a key; is this all that the tool printed?"),
            Self::OutsideDump => format!("text outside the dump is skipped (the first is line {line})"),
            Self::CutOff(end) => format!("{end} is missing after line {line}, so the output may be cut off"),
            Self::Miscounted => format!("the footer on line {line} counts other rows than were read; are some missing, or does a value hold a line break?"),
            Self::TopRows => format!("line {line} says that Spark printed only the first rows; show(n) prints n"),
            Self::QuotedKey => format!("the quotes on line {line} are read as part of the key, since the homes have none; --no-header --column 1 --home 2 reads the file as TSV"),
            Self::MayBeCursor => format!("the number that starts line {line} is read as a key, but may be SCAN's cursor; redis-cli --scan prints none"),
            Self::MayBeHeaders => format!("the key on line {line} may be the record's headers; if they are printed, give the key's place with --column N"),
            Self::MayBeNull => format!("the value on line {line} is read as a key, but may be a null as \\pset null shows it; COPY tells them apart"),
            Self::MayBeThousands => format!("the mark in a number such as 3.400 or 3,400 is read as a decimal point (the first is on line {line}); if it marks thousands, save the numbers without it"),
            Self::Arrays => "each line is an array, and is read whole as a key; --format redis reads their elements".into(),
            Self::HeaderOfHomes => format!("line {line} is taken as a header, and is skipped"),
            Self::BlankLine => format!("blank lines are skipped (the first is line {line})"),
            Self::OuterSpace => format!(
                "keys are never trimmed, and the one on line {line} starts or ends with a space \
                 or an invisible character"
            ),
            Self::LooksLikeTable => format!("this looks like CSV or TSV, {WHOLE_LINES} column, as does --no-header --column N"),
            Self::LooksLikeJson => format!("this looks like JSON Lines, {WHOLE_LINES} field"),
            Self::LooksLikeKafka => "this looks like the output of Kafka's console consumer, but each \
                whole line is read as a key; --format kafka reads the records' keys".into(),
            Self::LooksLikeHeader => {
                format!("line {line} looks like a CSV header, {WHOLE_LINES} column")
            }
            Self::Title => format!("the header is on line {line}; the text above it is skipped"),
            Self::RepeatedHeader => format!("line {line} repeats the header and is skipped"),
            Self::Total => format!("line {line} looks like a row of totals, but is read as a key"),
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

    pub fn extend(&mut self, other: &Self) {
        for (note, line) in other.iter() {
            self.add(note, line);
        }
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

/// What people have psql show for a null.
pub(super) fn may_be_null(cell: &[u8]) -> bool {
    let markers = ["null", "(null)", "[null]", "<null>", "¤", "∅", "Ø", "␀"];
    markers
        .iter()
        .any(|marker| cell.eq_ignore_ascii_case(marker.as_bytes()))
}

/// As in 3.400 and 3,400, each of which much of the world writes for 3400.
pub(super) fn may_be_thousands(cell: &[u8]) -> bool {
    let are_digits = |text: &[u8]| text.iter().all(u8::is_ascii_digit);
    match cell.trim_ascii() {
        [b'1'..=b'9', more @ .., b'.' | b',', a, b, c] => {
            more.len() < 3 && are_digits(more) && are_digits(&[*a, *b, *c])
        }
        _ => false,
    }
}

/// A note if the key could be a tool's null, status line or escaped text, and so not a literal key.
pub(super) fn as_printed(key: &[u8], line: u64) -> Option<Note> {
    let is_escape = |pair: &[u8]| matches!(pair, [b'\\', b'\\' | b't' | b'n' | b'r' | b'0' | b'x']);
    match key {
        b"\\N" => Some(Note::NullMarker("\\N", "copy")),
        b"NULL" => Some(Note::NullMarker("NULL", "mysql")),
        _ if status::resembles(key, line) => Some(Note::Status),
        _ => key.windows(2).any(is_escape).then_some(Note::Escapes),
    }
}

pub(super) fn looks_like_header(line: &[u8]) -> bool {
    let line = String::from_utf8_lossy(line);
    ["key", "id", "userid"]
        .iter()
        .any(|name| same_name(&line, name))
}
