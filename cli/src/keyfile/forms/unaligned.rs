//! Recognises psql's unaligned table, which differs from other text only in its footer.

use std::io::Read;

use memchr::{memmem, memrchr2};

use crate::keyfile::input::Input;
use crate::keyfile::lines::Block;
use crate::keyfile::status::{is_of_sql_client, psql_footer};

/// How far ahead the footer is looked for.
const SEARCHED_BYTES: usize = 8 << 20;

/// For when the footer turns up after rows that were read another way.
pub const FOUND_LATE: &str = "this ends psql's unaligned table, which was not known for one until \
    here; read it with --format psql, or with --format lines if these are the keys";

fn is_line_end(byte: &u8) -> bool {
    b"\r\n".contains(byte)
}

/// The count in the first footer, and the text before that footer.
fn first_footer(text: &[u8]) -> Option<(u64, &[u8])> {
    memmem::find_iter(text, b" row").find_map(|found| {
        // A footer is short, so a long line is not searched again for each match.
        let from = found.saturating_sub(24);
        let (before, rest) = text.split_at(from + memrchr2(b'\n', b'\r', &text[from..found])? + 1);
        Some((
            psql_footer(rest[..rest.len().min(40)].split(is_line_end).next()?)?,
            before,
        ))
    })
}

/// The line of the block's footer, if it counts the lines between it and the first.
pub fn counting_footer(block: &Block) -> Option<u64> {
    let (count, before) = first_footer(&block.bytes)
        .or_else(|| Some((psql_footer(block.lines().next()?.text)?, &[][..])))?;
    let line = block
        .lines()
        .find(|line| line.start == before.len())?
        .number;
    (line.checked_sub(2) == Some(count)).then_some(line)
}

/// Whether the input is perhaps some status lines, a header, rows, and a footer that counts them.
pub fn is_table<R: Read>(input: &mut Input<R>, is_live: bool) -> bool {
    let rules_out = |head: &[u8]| {
        let mut ended = head
            .split_inclusive(is_line_end)
            .filter(|line| line.last().is_some_and(is_line_end));
        ended
            .find(|line| !precedes_header(line))
            .is_some_and(|line| !may_be_header(line))
    };
    let (text, _) = input.look_ahead(SEARCHED_BYTES, |head| is_live || rules_out(head));
    let Some((count, table)) = first_footer(text).filter(|_| !rules_out(text)) else {
        return false;
    };
    let end = if table.contains(&b'\n') { b'\n' } else { b'\r' };
    let lines = table
        .split_inclusive(|&byte| byte == end)
        .skip_while(|line| precedes_header(line));
    let filled = lines
        .clone()
        .filter(|line| !line.trim_ascii().is_empty())
        .count() as u64;
    // An empty line is a row only in a table of one column.
    filled > 0 && (filled - 1..lines.count() as u64).contains(&count)
}

fn precedes_header(line: &[u8]) -> bool {
    line.trim_ascii().is_empty() || is_of_sql_client(line)
}

/// Sets aside most files at once, so that they are not read ahead.
fn may_be_header(line: &[u8]) -> bool {
    line.len() < 4096 && !line.iter().any(|byte| b",;:\t".contains(byte))
}
