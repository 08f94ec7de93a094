//! Reads the reply to `CLUSTER SLOTS`: for each range its first and last slot, then its master and each
//! replica as a host, a port, an ID and perhaps other names. redis-cli's ways to print the reply differ
//! only in what stands between those words.

use std::collections::HashMap;

use anyhow::{Context, Result, bail};
use shardwise::internal::quoted;

use super::{Endpoints, Server, slot_range};

pub fn is_one(lines: &[(&str, usize)]) -> bool {
    words(lines)
        .take(2)
        .filter(|(word, _)| is_number(word))
        .count()
        == 2
}

pub fn servers<'a>(lines: &[(&'a str, usize)]) -> Result<Vec<Server<'a>>> {
    let (words, word_lines): (Vec<_>, Vec<_>) = words(lines).unzip();
    let (mut servers, mut places) = (Vec::<Server>::new(), HashMap::new());
    // The range that awaits its master, that master, and the place of the last node.
    let (mut range, mut master, mut last) = (None, "", None::<usize>);
    let mut rest = &words[..];
    while let [word, ..] = rest {
        let line = word_lines[words.len() - rest.len()];
        let (ip, port, id, after) = match (rest, last) {
            ([port, id, after @ ..], _) if is_number(port) && is_id(id) => ("", *port, *id, after),
            ([first, end, after @ ..], _) if is_number(first) && is_number(end) => {
                let slots = slot_range(&format!("{first}-{end}"));
                (range, rest) = (Some(slots.with_context(|| format!("line {line}"))?), after);
                continue;
            }
            ([field @ ("hostname" | "ip"), name, after @ ..], Some(last)) => {
                // Each is given only when the host is the other one.
                let known = &mut servers[last].endpoints;
                match *field {
                    "hostname" => known.hostname = name,
                    _ if known.ip == *name => {}
                    _ => (known.hostname, known.ip) = (known.ip, name),
                }
                rest = after;
                continue;
            }
            ([host, port, id, after @ ..], _) if is_number(port) && is_id(id) => {
                (*host, *port, *id, after)
            }
            _ => bail!(
                "line {line}: {} starts neither a range of CLUSTER SLOTS nor a host, port and ID",
                quoted(word)
            ),
        };
        let place = *places.entry(id).or_insert_with(|| {
            let endpoints = Endpoints {
                ip,
                port,
                ..Endpoints::default()
            };
            servers.push(Server {
                line,
                id,
                endpoints,
                is_replica: range.is_none(),
                master,
                ..Server::default()
            });
            servers.len() - 1
        });
        if let Some(slots) = range.take() {
            servers[place].slots.push(slots);
            master = id;
        }
        (last, rest) = (Some(place), after);
    }
    Ok(servers)
}

/// Leaves out the numbers of list items, the names of types, and what stands for an unknown host.
fn words<'a>(lines: &[(&'a str, usize)]) -> impl Iterator<Item = (&'a str, usize)> {
    let is_word = |word: &&str| {
        !word.starts_with('(')
            && !word.ends_with([')', '#'])
            && !matches!(*word, "" | ":" | "=>" | "?" | "null" | "NULL")
    };
    lines.iter().flat_map(move |&(text, line)| {
        let words = text.split([' ', '\t', ',', '"', '[', ']', '{', '}']);
        words.filter(is_word).map(move |word| (word, line))
    })
}

fn is_number(word: &str) -> bool {
    word.parse::<u32>().is_ok()
}

fn is_id(word: &str) -> bool {
    word.len() == 40 && word.bytes().all(|byte| byte.is_ascii_hexdigit())
}
