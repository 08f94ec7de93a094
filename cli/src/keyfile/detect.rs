//! Tells a file's form from its start, and from what the user said of it.

use std::io::Read;

use anyhow::{Result, bail, ensure};

use super::columns::Columns;
use super::forms::tool::Tool;
use super::forms::{
    Form, aligned, json_array, memcached, redis, redis_arrays, routed, separated, unaligned,
};
use super::input::Input;
use super::status::{self, HEAD_LINES, REDIS_PASSWORD_WARNING};
use super::{Beside, Encoding, Format, Options};
use separated::Dialect;

/// How much of the start decides the form.
const HEAD_BYTES: usize = 64 << 10;

pub fn form<R: Read>(input: &mut Input<R>, options: &Options) -> Result<Form> {
    let columns = Columns::of(options);
    let wants_columns = !columns.key.is_empty() || columns.beside.is_some() || options.no_header;
    let encoding = options.encoding;
    let (head, is_whole) = input.look_ahead(HEAD_BYTES, |head| options.is_live && is_enough(head));
    let head = FirstLines::new(head, is_whole);
    if matches!(options.beside, Some(Beside::AfterTab))
        && columns.key.is_empty()
        && columns.beside.is_none()
    {
        let has_quotes = routed::has_quotes(head.first());
        return Ok(Form::Routed { has_quotes });
    }
    ensure!(
        encoding == Encoding::Raw
            || !memcached::has_values(&head.lines)
            || encoding.check(head.bytes).is_ok(),
        "memcached-tool's dump has values that are not text; read it with --encoding raw"
    );
    let form = match options.format {
        Some(format) => named(format, &head),
        None => match recognised(&head, options)? {
            Some(form) => form,
            None if !options.no_header && unaligned::is_table(input, options.is_live) => {
                Form::Separated(Dialect::Psql)
            }
            None if wants_columns => Form::Csv,
            None => Form::Lines,
        },
    };
    if matches!(form, Form::Lines | Form::Redis | Form::RedisArrays) {
        ensure!(
            !wants_columns,
            "{} has no columns; leave out --column, --no-header and the like",
            form.name()
        );
    }
    Ok(form)
}

struct FirstLines<'a> {
    bytes: &'a [u8],
    is_whole: bool,
    /// The first that are not blank.
    lines: Vec<&'a [u8]>,
}

impl<'a> FirstLines<'a> {
    fn new(bytes: &'a [u8], is_whole: bool) -> Self {
        let lines = bytes.split(|byte| b"\r\n".contains(byte));
        let lines =
            lines.filter(|line| !line.trim_ascii().is_empty() && *line != REDIS_PASSWORD_WARNING);
        Self {
            bytes,
            is_whole,
            lines: lines.take(HEAD_LINES).collect(),
        }
    }

    /// Whether `lines` are all that the input has.
    fn has_every_line(&self) -> bool {
        self.is_whole && self.lines.len() < HEAD_LINES
    }

    /// The first line that is not a tool's status.
    fn first_of_result(&self) -> &[u8] {
        let found = self
            .lines
            .iter()
            .find(|line| !status::is_of_sql_client(line));
        found.copied().unwrap_or_default()
    }

    fn first(&self) -> &[u8] {
        self.lines.first().copied().unwrap_or_default()
    }
}

/// Whether a live input can be judged without waiting for more. Most can by their first line.
fn is_enough(bytes: &[u8]) -> bool {
    let ended = bytes.iter().rposition(|byte| b"\r\n".contains(byte));
    let head = FirstLines::new(&bytes[..ended.unwrap_or(0)], false);
    match head.lines[..] {
        [] => false,
        _ if head.first().trim_ascii_start().starts_with(b"[") => {
            json_array::is_one(bytes, false).is_some()
        }
        [.., last] if status::is_of_sql_client(last) || memcached::may_start(last) => false,
        _ => {
            let lines = head.lines.iter().filter(|it| !status::is_of_sql_client(it));
            !aligned::may_start(&Vec::from_iter(lines.copied()))
        }
    }
}

fn named(format: Format, head: &FirstLines) -> Form {
    match format {
        Format::Lines => Form::Lines,
        Format::Csv => Form::Csv,
        Format::Json if head.first().trim_ascii_start().starts_with(b"[") => Form::JsonArray,
        Format::Json => Form::JsonLines,
        Format::Redis if head.first().starts_with(b"[") => Form::RedisArrays,
        Format::Redis if redis_arrays::is_csv_scan(&head.lines, head.has_every_line()) => {
            Form::RedisArrays
        }
        Format::Redis => Form::Redis,
        Format::Memcached => Form::Memcached,
        Format::Psql if Tool::of(&head.lines).is_some() => Form::Aligned(Tool::Psql),
        Format::Psql if head.first_of_result().starts_with(b" ") => {
            Form::Separated(Dialect::PsqlPadded)
        }
        Format::Psql => Form::Separated(Dialect::Psql),
        Format::Copy => Form::Separated(Dialect::Copy),
        Format::Mysql if Tool::of(&head.lines).is_some() => Form::Aligned(Tool::Mysql),
        Format::Mysql => Form::Separated(Dialect::Mysql),
        Format::Kafka => Form::Kafka,
    }
}

/// The form, if the start cannot be mistaken.
fn recognised(head: &FirstLines, options: &Options) -> Result<Option<Form>> {
    let first = head.first();
    let starts = [
        &b"-[ RECORD 1 ]"[..],
        b"*************************** 1. row ",
        b"-RECORD 0-",
        b"@ Row 1",
    ];
    if let Some(index) = head
        .lines
        .iter()
        .position(|line| starts.iter().any(|start| line.starts_with(start)))
    {
        bail!(
            "line {}: this table has a line for each field; print it without psql's \\x, mysql's \\G, \
             cqlsh's EXPAND or Spark's vertical",
            index + 1
        );
    }
    let may_be_json = !options.no_header;
    let wants_field = may_be_json && !options.columns.is_empty();
    let is_array = match head.bytes.trim_ascii_start() {
        [b'[', rest @ ..] if wants_field && rest.trim_ascii_start().starts_with(b"{") => true,
        [b'[', ..] => may_be_json && json_array::is_one(head.bytes, head.is_whole).unwrap_or(false),
        _ => false,
    };
    Ok(if !wants_field && redis_arrays::is_json(&head.lines) {
        Some(Form::RedisArrays)
    } else if is_array {
        Some(Form::JsonArray)
    } else if wants_field && first.trim_ascii_start().starts_with(b"{") {
        Some(Form::JsonLines)
    } else if memcached::is_dump(head.bytes, &head.lines) {
        Some(Form::Memcached)
    } else if redis::is_reply(&head.lines) {
        Some(Form::Redis)
    } else {
        Tool::of(&head.lines).map(Form::Aligned)
    })
}
