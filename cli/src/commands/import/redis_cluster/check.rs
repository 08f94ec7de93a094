//! Reads what `redis-cli --cluster check` prints: for each node a line `M: ID HOST:PORT` or
//! `S: ID HOST:PORT`, and below it the node's slots or its master.

use anyhow::{Context, Result, bail, ensure};
use shardwise::internal::quoted;

use super::{Endpoints, Server, slot_range};
use crate::tell;

pub fn is_one(text: &str) -> bool {
    text.contains(">>> Performing Cluster Check")
}

pub fn servers<'a>(lines: &[(&'a str, usize)]) -> Result<Vec<Server<'a>>> {
    let (mut servers, mut is_whole) = (Vec::new(), false);
    for &(text, line) in lines {
        let text = without_colour(text);
        is_whole |= text.starts_with(">>> Check slots coverage");
        read(text, line, &mut servers).with_context(|| format!("line {line}"))?;
    }
    ensure!(
        is_whole,
        "the check is cut off before its end, which says whether slots are migrating"
    );
    Ok(servers)
}

fn read<'a>(text: &'a str, line: usize, servers: &mut Vec<Server<'a>>) -> Result<()> {
    let words = Vec::from_iter(text.split_whitespace());
    match (&words[..], servers.last_mut()) {
        (&[role @ ("M:" | "S:"), id, address], _) => servers.push(Server {
            line,
            id,
            endpoints: Endpoints::read(address),
            is_replica: role == "S:",
            ..Server::default()
        }),
        (&["replicates", master], Some(server)) => server.master = master,
        (&[first, ..], Some(server)) if first.starts_with("slots:") => {
            let ranges = first["slots:".len()..].split(['[', ']', ',']);
            let ranges = ranges.filter(|range| !range.is_empty()).map(slot_range);
            server.slots = ranges.collect::<Result<_>>()?;
        }
        (["[ERR]" | "[WARNING]", rest @ ..], _) => bail!(
            "the check found a fault, so keys may not be where the slots say: {}",
            quoted(&rest.join(" "))
        ),
        (["Could", "not", "connect", ..], _) => tell(
            "note",
            &format!(
                "line {line} names a node that did not answer, so it is left out; CLUSTER NODES lists it"
            ),
        ),
        _ => {}
    }
    Ok(())
}

/// redis-cli colours its verdicts whenever `TERM` names an xterm, in a file too.
fn without_colour(mut text: &str) -> &str {
    while let Some((_, rest)) = text.strip_prefix("\x1b[").and_then(|it| it.split_once('m')) {
        text = rest;
    }
    text
}
