//! Reads the lines of `CLUSTER NODES`, or of a `nodes.conf`:
//! `ID HOST:PORT@BUS[,HOSTNAME[,NAME=VALUE…]] FLAGS MASTER PING PONG EPOCH LINK SLOTS…`.

use anyhow::{Context, Result, bail};
use shardwise::internal::quoted;

use super::{Endpoints, Server, slot_range};

pub fn servers<'a>(lines: &[(&'a str, usize)]) -> Result<Vec<Server<'a>>> {
    let read = |&(text, line): &(&'a str, usize)| {
        server(text, line)
            .with_context(|| format!("line {line}"))
            .transpose()
    };
    lines.iter().filter_map(read).collect()
}

/// `None` for a line that stands for no member of the cluster.
fn server(text: &str, line: usize) -> Result<Option<Server<'_>>> {
    let words: Vec<_> = text.split_whitespace().collect();
    let (id, address, flags, master, slots) = match words[..] {
        // nodes.conf ends with its variables.
        [] | ["vars", ..] => return Ok(None),
        [
            id,
            address,
            flags,
            master,
            _,
            _,
            _,
            "connected" | "disconnected",
            ref slots @ ..,
        ] => (id, address, flags, master, slots),
        _ => bail!(
            "{} is not a line of CLUSTER NODES; CLUSTER SLOTS and redis-cli --cluster check are read too",
            quoted(text.trim())
        ),
    };
    let has_flag = |flag| flags.split(',').any(|given| given == flag);
    if has_flag("handshake") {
        return Ok(None);
    }
    Ok(Some(Server {
        line,
        id,
        endpoints: Endpoints::read(address),
        has_failed: has_flag("fail"),
        is_suspected: has_flag("fail?"),
        is_replica: has_flag("slave"),
        master,
        slots: slots
            .iter()
            .map(|word| slot_range(word))
            .collect::<Result<_>>()?,
    }))
}
