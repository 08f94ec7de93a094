//! What tools print around their results. On its own, such a line could also be a key.

/// A tool's results start within this many lines.
pub const HEAD_LINES: usize = 32;

const PSQL_TAGS: [&str; 8] = [
    "SET",
    "RESET",
    "BEGIN",
    "START TRANSACTION",
    "COMMIT",
    "ROLLBACK",
    "DO",
    "DISCARD ALL",
];
/// From commands in a `.psqlrc`, and from standard error.
const PSQL_REMARKS: [&str; 13] = [
    "Timing is o",
    "Null display is ",
    "Pager is ",
    "Pager usage is ",
    "Output format is ",
    "Border style is ",
    "Line style is ",
    "Expanded display is ",
    "Field separator is ",
    "Tuples only is ",
    "You are now connected to ",
    "NOTICE:  ",
    "WARNING:  ",
];
const MYSQL_REMARKS: [&str; 2] = ["mysql: [Warning] ", "mysql: Deprecated program name"];
/// `mysql --verbose` echoes a statement between two of these.
pub const MYSQL_ECHO_RULE: &[u8] = b"--------------";
const MEMCACHED_ERRORS: [&str; 5] = [
    "ERROR ",
    "CLIENT_ERROR ",
    "SERVER_ERROR ",
    "BUSY ",
    "BADCLASS ",
];
/// What `redis-cli -a` prints on standard error, which a terminal or `2>&1` mixes with the reply.
pub const REDIS_PASSWORD_WARNING: &[u8] =
    b"Warning: Using a password with '-a' or '-u' option on the command line interface may not be safe.";
const REDIS_REMARKS: [&str; 7] = [
    "(error) ",
    "ERR ",
    "NOAUTH ",
    "NOPERM ",
    "WRONGTYPE ",
    "Could not connect to ",
    "Warning: Using a password",
];

fn starts_with_one(line: &[u8], starts: &[&str]) -> bool {
    starts
        .iter()
        .any(|start| line.starts_with(start.as_bytes()))
}

/// The count in `(4 rows)`.
pub fn psql_footer(line: &[u8]) -> Option<u64> {
    let inside = line.trim_ascii_end().strip_prefix(b"(")?;
    let count = inside
        .strip_suffix(b" rows)")
        .or(inside.strip_suffix(b" row)"))?;
    str::from_utf8(count).ok()?.parse().ok()
}

/// `Time: 0.413 ms`, which may go on with the minutes.
pub fn is_psql_timing(line: &[u8]) -> bool {
    let rest = line.strip_prefix(b"Time: ").unwrap_or_default();
    let digits = rest
        .iter()
        .take_while(|byte| b"0123456789.,".contains(byte))
        .count();
    digits > 0 && rest[digits..].starts_with(b" ms")
}

/// What psql or mysql prints before or after a table, but for psql's footer.
pub fn is_of_sql_client(line: &[u8]) -> bool {
    let line = line.trim_ascii_end();
    PSQL_TAGS.iter().any(|tag| line == tag.as_bytes())
        || starts_with_one(line, &PSQL_REMARKS)
        || starts_with_one(line, &MYSQL_REMARKS)
        || is_psql_timing(line)
        || line.ends_with(b" sec)") && memchr::memmem::find(line, b" in set").is_some()
}

/// What may follow an aligned table's last row. psql translates its footer, and cqlsh asks before each
/// page.
pub fn follows_table(line: &[u8]) -> bool {
    line.starts_with(b"(") || line.starts_with(b"---MORE---") || is_of_sql_client(line)
}

pub fn is_memcached_end(line: &[u8]) -> bool {
    matches!(line.trim_ascii(), b"END" | b"EN")
}

/// redis-cli's warning, or its prompt in a session that was copied off the screen, as in
/// `127.0.0.1:6379> keys *`.
pub fn is_of_redis_cli(line: &[u8]) -> bool {
    let word = line.split(|&byte| byte == b' ').next().unwrap_or_default();
    line == REDIS_PASSWORD_WARNING
        || word.ends_with(b">") && word.contains(&b':') && !matches!(word[0], b'"' | b'[')
}

pub fn is_memcached_error(line: &[u8]) -> bool {
    line == b"ERROR" || starts_with_one(line, &MEMCACHED_ERRORS)
}

/// Whether a key looks like a tool's status line. Past the start of a file, only the status lines
/// that follow a result are looked for, so that this costs an ordinary key next to nothing.
#[inline(always)]
pub fn resembles(key: &[u8], line: u64) -> bool {
    let may_follow = matches!(
        key,
        [b'T', b'i', b'm', b'e', b':', ..] | b"COMMIT" | b"ROLLBACK"
    );
    (may_follow || line <= HEAD_LINES as u64) && is_of_any_tool(key)
}

#[cold]
fn is_of_any_tool(line: &[u8]) -> bool {
    is_of_sql_client(line)
        || matches!(line, b"END" | MYSQL_ECHO_RULE)
        || is_memcached_error(line)
        || starts_with_one(line, &REDIS_REMARKS)
}
