//! Makes a shard table of what Redis Cluster says of itself, in any of three forms.

mod check;
mod nodes;
mod slots;

use std::collections::HashMap;
use std::ops::RangeInclusive;

use anyhow::{Result, bail, ensure};
use clap::Args;
use serde_json::json;
use shardwise::Router;
use shardwise::internal::{excerpt, quoted};
use shardwise_cli::keyfile::is_of_redis_cli;

use crate::tell;

const SLOTS: usize = 16384;

#[derive(Args, Default, PartialEq)]
pub struct Choices {
    /// For Redis: leave out replicas, which follow their masters, to rebalance the masters' slots
    #[arg(long)]
    masters_only: bool,
    /// For Redis: take the host names that nodes announce, in place of their IP addresses
    #[arg(long)]
    hostnames: bool,
    /// For Redis: take a node's TLS port, where it has a plain one too
    #[arg(long)]
    tls: bool,
}

/// The ways to reach a node. A missing part is empty.
#[derive(Default)]
struct Endpoints<'a> {
    ip: &'a str,
    port: &'a str,
    hostname: &'a str,
    tls_port: &'a str,
}

impl<'a> Endpoints<'a> {
    fn read(text: &'a str) -> Self {
        let mut parts = text.split(',');
        let (address, hostname) = (
            parts.next().unwrap_or_default(),
            parts.next().unwrap_or_default(),
        );
        let address = address.split('@').next().unwrap_or_default();
        let (ip, port) = address.rsplit_once(':').unwrap_or_default();
        let tls_port = parts.find_map(|part| part.strip_prefix("tls-port="));
        let open = |port: &'a str| if port == "0" { "" } else { port };
        Self {
            ip,
            port: open(port),
            hostname,
            tls_port: open(tls_port.unwrap_or_default()),
        }
    }

    fn address(&self, choices: &Choices) -> Option<String> {
        let either = |usual: &'a str, other: &'a str, wants_other: bool| {
            let order = if wants_other {
                [other, usual]
            } else {
                [usual, other]
            };
            order.into_iter().find(|part| !part.is_empty())
        };
        let host = either(self.ip, self.hostname, choices.hostnames)?;
        Some(format!(
            "{host}:{}",
            either(self.port, self.tls_port, choices.tls)?
        ))
    }
}

#[derive(Default)]
struct Server<'a> {
    line: usize,
    id: &'a str,
    endpoints: Endpoints<'a>,
    has_failed: bool,
    is_suspected: bool,
    is_replica: bool,
    /// A replica's master.
    master: &'a str,
    slots: Vec<RangeInclusive<usize>>,
}

/// Nodes are named by their IDs. A row is a master, then its replicas.
pub fn router(text: &str, choices: &Choices) -> Result<Router> {
    let lines = text.lines().map(str::trim).zip(1..);
    let lines = Vec::from_iter(lines.filter(|(text, _)| !is_of_redis_cli(text.as_bytes())));
    let mut servers = if check::is_one(text) {
        check::servers(&lines)?
    } else if slots::is_one(&lines) {
        slots::servers(&lines)?
    } else {
        nodes::servers(&lines)?
    };
    ensure!(
        !servers.is_empty(),
        "no nodes; give what CLUSTER NODES prints"
    );
    check_owners(&servers)?;
    servers.retain(|server| !(choices.masters_only && server.is_replica));
    tell_what_is_left_out(&servers, choices);
    let groups = groups(&servers);

    let ordered = || groups.iter().flatten();
    let nodes = ordered().map(|server| match server.endpoints.address(choices) {
        Some(address) => json!({"name": server.id, "address": address}),
        None => {
            tell(
                "note",
                &format!(
                    "line {} has no host, so its node has no address",
                    server.line
                ),
            );
            json!(server.id)
        }
    });
    let rows = groups
        .iter()
        .filter(|group| !group[0].slots.is_empty())
        .map(|group| {
            let ranges = group[0]
                .slots
                .iter()
                .map(|slots| format!("{}-{}", slots.start(), slots.end()));
            let owners: Vec<_> = group.iter().map(|server| server.id).collect();
            json!({"shards": ranges.collect::<Vec<_>>().join(","), "nodes": owners})
        });
    let down = ordered()
        .filter(|server| server.has_failed)
        .map(|server| server.id);
    let topology = json!({
        "algorithm": "redis-cluster",
        "shards": SLOTS,
        "nodes": nodes.collect::<Vec<_>>(),
        "table": rows.collect::<Vec<_>>(),
        "down": down.collect::<Vec<_>>(),
    });
    Ok(Router::from_json(topology.to_string())?)
}

fn tell_what_is_left_out(servers: &[Server], choices: &Choices) {
    let tell_of_first = |is_so: &dyn Fn(&Server, &Endpoints) -> bool, what: &str| {
        if let Some(server) = servers.iter().find(|it| is_so(it, &it.endpoints)) {
            tell("note", &format!("line {} {what}", server.line));
        }
    };
    tell_of_first(
        &|_, it| !(choices.hostnames || it.hostname.is_empty() || it.ip.is_empty()),
        "announces a host name, which a certificate may name; --hostnames takes those as addresses",
    );
    tell_of_first(
        &|_, it| !(choices.tls || it.tls_port.is_empty() || it.port.is_empty()),
        "has a TLS port beside its plain one; --tls takes those",
    );
    tell_of_first(
        &|server, _| server.is_suspected,
        "is a node that may have failed. The cluster has not agreed yet, so it is not marked down",
    );
}

fn slot_range(word: &str) -> Result<RangeInclusive<usize>> {
    if let Some(mark) = word
        .strip_prefix('[')
        .and_then(|word| word.strip_suffix(']'))
    {
        for (arrow, direction) in [("->-", "to"), ("-<-", "from")] {
            if let Some((slot, node)) = mark.split_once(arrow) {
                bail!(
                    "slot {} is migrating {direction} {}, so its keys are on two nodes; finish the \
                     move, or undo it with CLUSTER SETSLOT STABLE",
                    excerpt(slot),
                    excerpt(node)
                );
            }
        }
    }
    let (first, last) = word.split_once('-').unwrap_or((word, word));
    match (first.parse(), last.parse()) {
        (Ok(first), Ok(last)) if first <= last && last < SLOTS => Ok(first..=last),
        _ => bail!(
            "{} is not a slot or a range of slots from 0 to {}",
            quoted(word),
            SLOTS - 1
        ),
    }
}

fn check_owners(servers: &[Server]) -> Result<()> {
    let (mut lines, mut claims) = (HashMap::new(), vec![None; SLOTS]);
    for Server {
        id, line, slots, ..
    } in servers
    {
        if let Some(other) = lines.insert(id, line) {
            bail!("line {line}: node {} is on line {other} too", excerpt(id));
        }
        for slot in slots.iter().cloned().flatten() {
            if let Some(other) = claims[slot].replace(line) {
                bail!("line {line}: slot {slot} has an owner already, on line {other}");
            }
        }
    }
    let Some(first) = claims.iter().position(Option::is_none) else {
        return Ok(());
    };
    match claims.iter().filter(|claim| claim.is_none()).count() - 1 {
        0 => bail!("slot {first} has no owner"),
        more => bail!("slot {first} has no owner, nor have {more} more"),
    }
}

/// Each master followed by its replicas, in an order that does not depend on which node was asked.
fn groups<'a>(servers: &'a [Server<'a>]) -> Vec<Vec<&'a Server<'a>>> {
    let mut servers: Vec<_> = servers.iter().collect();
    servers.sort_by_key(|server| {
        let first_slot = server.slots.iter().map(|slots| *slots.start()).min();
        (
            server.is_replica,
            first_slot.unwrap_or(SLOTS),
            (server.endpoints.ip, server.endpoints.port),
            server.id,
        )
    });
    let (mut groups, mut masters) = (Vec::<Vec<_>>::new(), HashMap::<_, usize>::new());
    for server in servers {
        if !server.is_replica {
            masters.insert(server.id, groups.len());
        } else if let Some(&group) = masters.get(server.master) {
            groups[group].push(server);
            continue;
        } else {
            let line = server.line;
            tell(
                "note",
                &format!("line {line} is a replica of no listed master, so it owns nothing"),
            );
        }
        groups.push(vec![server]);
    }
    groups
}
