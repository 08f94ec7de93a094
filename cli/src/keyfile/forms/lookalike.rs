//! Notices when a file that is read a key a line was probably meant as another form.

use memchr::memchr_iter;

use super::csv::DELIMITERS;
use super::kafka;
use super::redis_arrays::{is_csv_scan, json_lengths};
use crate::keyfile::lines::Block;
use crate::keyfile::notes::{Note, looks_like_header};
use crate::keyfile::status::REDIS_PASSWORD_WARNING;

/// Whether a file that is read a key a line starts like another form.
pub fn other_form(block: &Block) -> Option<Note> {
    let lines: Vec<_> = block
        .lines()
        .map(|line| line.text)
        .filter(|text| !text.is_empty() && *text != REDIS_PASSWORD_WARNING)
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
    let first = lines.first()?;
    let is_number = |line: &[u8]| line.iter().all(u8::is_ascii_digit);
    let is_quoted = |line: &[u8]| matches!(line, [b'"', .., b'"']);
    let is_one_cell = |line: &[u8]| {
        !line
            .windows(3)
            .any(|it| matches!(it, [b'"', between, b'"'] if DELIMITERS.contains(between)))
    };
    if most(&|line| matches!(line, [b'{', b'"', .., b'}'])) {
        Some(Note::LooksLikeJson)
    } else if most(&|line| is_quoted(line) && is_one_cell(line))
        || lines.len() == 1 && is_quoted(first)
        || is_csv_scan(&lines, true)
    {
        Some(Note::Quoted)
    } else if kafka::has_metadata(first) {
        Some(Note::LooksLikeKafka)
    } else if lines.len() < 2 {
        None
    } else if json_lengths(&lines).is_some() {
        Some(Note::Arrays)
    } else if is_number(first)
        && !lines[1..].iter().any(|line| is_number(line))
        && (*first == b"0" || lines.len() > 9)
    {
        Some(Note::MayBeCursor)
    } else if lines.iter().all(|line| line.starts_with(b" ")) {
        Some(Note::Padded)
    } else if most(&is_quoted) || DELIMITERS.into_iter().any(even_cells) {
        Some(Note::LooksLikeTable)
    } else {
        looks_like_header(first).then_some(Note::LooksLikeHeader)
    }
}
