//! Recognises psql's unaligned table, which differs from other text only in its last line.

use std::io::Read;

use crate::keyfile::input::Input;
use crate::keyfile::lines::Block;

/// How far ahead the footer is looked for.
const SEARCHED_BYTES: usize = 8 << 20;

/// For when the footer turns up after rows that were read another way.
pub const FOUND_LATE: &str = "this ends psql's unaligned table, which was not known for one until \
    here; read it with --format psql, or with --format lines if these are the keys";

/// The count in `(4 rows)`.
pub fn footer(line: &[u8]) -> Option<u64> {
    let inside = line.trim_ascii_end().strip_prefix(b"(")?;
    let count = inside
        .strip_suffix(b" rows)")
        .or(inside.strip_suffix(b" row)"))?;
    str::from_utf8(count).ok()?.parse().ok()
}

/// A footer, or what psql's `\timing` or mysql's prompt adds after a table.
pub fn is_trailer(line: &[u8]) -> bool {
    let text = String::from_utf8_lossy(line);
    footer(line).is_some()
        || text.starts_with("Time: ") && text.contains(" ms")
        || text.contains(" in set") && text.trim_end().ends_with(" sec)")
}

/// The count in the footer that `text` ends with, and the text before that footer.
fn final_footer(text: &[u8]) -> Option<(u64, &[u8])> {
    let mut text = text;
    // `\timing` puts a line after it.
    for _ in 0..2 {
        text = text.trim_ascii_end();
        let (before, last) =
            text.split_at(memchr::memrchr2(b'\n', b'\r', text).map_or(0, |end| end + 1));
        match footer(last) {
            Some(count) => return Some((count, before)),
            None if is_trailer(last) => text = before,
            None => break,
        }
    }
    None
}

/// The line of the footer that ends the block, if it counts the lines between it and the first.
pub fn counting_footer(block: &Block) -> Option<u64> {
    let (count, before) = final_footer(&block.bytes)?;
    let line = block
        .lines()
        .find(|line| line.start == before.len())?
        .number;
    (line.checked_sub(2) == Some(count)).then_some(line)
}

/// Whether the input is a header, then rows, and then a footer that counts them.
pub fn is_table<R: Read>(input: &mut Input<R>, is_live: bool) -> bool {
    let rules_out = |head: &[u8]| {
        let first = head
            .trim_ascii_start()
            .split(|byte| b"\r\n".contains(byte))
            .next();
        first.is_some_and(|line| !may_be_header(line))
    };
    let (text, is_whole) = input.look_ahead(SEARCHED_BYTES, |head| is_live || rules_out(head));
    let Some((count, table)) =
        final_footer(text).filter(|_| (is_whole || is_live) && !rules_out(text))
    else {
        return false;
    };
    let end = if table.contains(&b'\n') { b'\n' } else { b'\r' };
    let lines = table.split_inclusive(|&byte| byte == end);
    let filled = lines
        .clone()
        .filter(|line| !line.trim_ascii().is_empty())
        .count() as u64;
    // An empty line is a row only in a table of one column.
    filled > 0 && (filled - 1..lines.count() as u64).contains(&count)
}

/// Sets aside most files at once, so that they are not read ahead.
fn may_be_header(line: &[u8]) -> bool {
    line.len() < 4096 && !line.iter().any(|byte| b",;:\t".contains(byte))
}
