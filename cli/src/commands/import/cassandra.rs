//! Reads what `nodetool ring` prints. Under each `Datacenter: NAME` come a header, the ring's last
//! token alone if there are several, and a row for each token: `ADDRESS RACK STATUS STATE LOAD OWNS TOKEN`.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail, ensure};
use clap::{Args, ValueEnum};
use serde_json::json;
use shardwise::Router;
use shardwise::internal::quoted;

use crate::tell;

const STATES: [&str; 4] = ["Normal", "Joining", "Leaving", "Moving"];

#[derive(Default)]
struct Datacenter<'a> {
    last_token: Option<i64>,
    rows: Vec<TokenRow<'a>>,
}

struct TokenRow<'a> {
    line: usize,
    address: &'a str,
    rack: &'a str,
    is_down: bool,
    state: &'a str,
    token: i64,
}

/// What the ring does not say: how a keyspace places its replicas.
#[derive(Args, Default, PartialEq)]
pub struct Keyspace {
    /// For Cassandra: the keyspace's replication class, if there are several racks or datacenters
    #[arg(long, value_name = "CLASS", ignore_case = true)]
    strategy: Option<Strategy>,
    /// For Cassandra's NetworkTopologyStrategy: the datacenter to take, if there are several
    #[arg(long, value_name = "NAME")]
    datacenter: Option<String>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Strategy {
    /// Each datacenter has its own ring, and spreads replicas over its racks
    #[value(name = "NetworkTopologyStrategy")]
    NetworkTopology,
    /// All nodes are one ring, whatever their datacenters and racks
    #[value(name = "SimpleStrategy")]
    Simple,
}

/// The rows of the ring that the keyspace's replicas are chosen from.
fn ring<'a>(text: &'a str, keyspace: &Keyspace) -> Result<Vec<TokenRow<'a>>> {
    let mut datacenters = datacenters(text)?;
    ensure!(
        !datacenters.is_empty(),
        "no datacenter; give what nodetool ring prints"
    );
    let names = Vec::from_iter(datacenters.keys().map(|name| quoted(name))).join(", ");
    let is_one_rack = datacenters.len() == 1
        && (datacenters.values())
            .all(|it| it.rows.windows(2).all(|two| two[0].rack == two[1].rack));
    match (keyspace.strategy, keyspace.datacenter.as_deref()) {
        (Some(Strategy::Simple), Some(_)) => {
            bail!("SimpleStrategy ignores datacenters; leave out --datacenter")
        }
        (Some(Strategy::Simple), None) => {}
        (None, _) if !is_one_rack => bail!(
            "with several racks or datacenters, a key's replicas depend on its keyspace; add \
             --strategy NetworkTopologyStrategy or --strategy SimpleStrategy, as DESCRIBE KEYSPACE says"
        ),
        (_, Some(wanted)) => {
            datacenters.retain(|&name, _| name == wanted);
            ensure!(
                !datacenters.is_empty(),
                "no datacenter is {}; there is {names}",
                quoted(wanted)
            );
        }
        (_, None) => ensure!(
            datacenters.len() == 1,
            "choose one of {names} with --datacenter"
        ),
    }
    ensure!(
        datacenters.values().all(Datacenter::is_whole),
        "the rows do not end with the token that stands above them, so the ring is cut off"
    );
    Ok(datacenters.into_values().flat_map(|it| it.rows).collect())
}

impl Datacenter<'_> {
    fn is_whole(&self) -> bool {
        match (self.last_token, &self.rows[..]) {
            // nodetool prints no token above a lone row.
            (None, [_]) => true,
            (Some(token), [.., last]) => last.token == token,
            _ => false,
        }
    }
}

/// Nodes are named by their addresses, and a rack is a zone where the strategy heeds racks.
pub fn router(text: &str, keyspace: &Keyspace) -> Result<Router> {
    let rows = ring(text, keyspace)?;
    let mut nodes = BTreeMap::<&str, (&TokenRow, Vec<String>)>::new();
    for row in &rows {
        ensure!(
            row.state == "Normal",
            "line {}: {} is {}, so its keys are on two nodes; import the ring when it has finished",
            row.line,
            quoted(row.address),
            row.state.to_lowercase()
        );
        let (first, tokens) = nodes.entry(row.address).or_insert((row, Vec::new()));
        ensure!(
            first.rack == row.rack,
            "line {}: {} is in another rack on line {}",
            row.line,
            quoted(row.address),
            first.line
        );
        tokens.push(row.token.to_string());
    }
    for (row, _) in nodes.values().filter(|(row, _)| row.is_down) {
        let address = quoted(row.address);
        tell(
            "note",
            &format!("{address} is down. It keeps its ranges, which their other replicas serve"),
        );
    }
    let node = |(row, tokens): &(&TokenRow, Vec<String>)| match keyspace.strategy {
        Some(Strategy::Simple) => json!({"name": row.address, "tokens": tokens}),
        _ => json!({"name": row.address, "zone": row.rack, "tokens": tokens}),
    };
    let topology =
        json!({"algorithm": "cassandra", "nodes": Vec::from_iter(nodes.values().map(node))});
    Ok(Router::from_json(topology.to_string())?)
}

fn datacenters(text: &str) -> Result<BTreeMap<&str, Datacenter<'_>>> {
    let mut datacenters = BTreeMap::<_, Datacenter>::new();
    let mut current = None;
    for (text, line) in text.lines().map(str::trim).zip(1..) {
        if let Some(name) = text.strip_prefix("Datacenter: ") {
            let is_new = datacenters.insert(name, Datacenter::default()).is_none();
            ensure!(
                is_new,
                "line {line}: the datacenter {} is listed twice",
                quoted(name)
            );
            current = Some(name);
        } else if is_remark(text) {
            continue;
        } else if let Some(datacenter) = current.and_then(|name| datacenters.get_mut(name)) {
            match text.parse() {
                Ok(token) => datacenter.last_token = Some(token),
                Err(_) => datacenter
                    .rows
                    .push(row(text, line).with_context(|| format!("line {line}"))?),
            }
        } else {
            // nodetool may print the JVM's warnings before the ring.
            tell(
                "note",
                &format!("line {line} is above the ring, and is skipped"),
            );
        }
    }
    Ok(datacenters)
}

/// A rule, the header, or the advice that ends the output.
fn is_remark(text: &str) -> bool {
    let starts = ["Address ", "Warning: ", "Note: ", "To view status "];
    text.bytes().all(|byte| byte == b'=') || starts.iter().any(|start| text.starts_with(start))
}

fn row(text: &str, line: usize) -> Result<TokenRow<'_>> {
    let not_a_row = || format!("{} is not a row of nodetool ring", quoted(text));
    let (address, rest) = text
        .split_once(char::is_whitespace)
        .with_context(not_a_row)?;
    let found = |state| Some((state, rest.rsplit_once(state)?));
    let (state, (before, after)) = (STATES.into_iter().filter_map(found))
        .min_by_key(|(_, (_, after))| after.len())
        .with_context(not_a_row)?;
    // A rack of 12 characters or more runs into the status.
    let with_status = |status| Some((before.trim().strip_suffix(status)?.trim_end(), status));
    let (rack, status) = ["Up", "Down", "?"]
        .into_iter()
        .find_map(with_status)
        .with_context(not_a_row)?;
    let token = after
        .split_whitespace()
        .next_back()
        .with_context(not_a_row)?;
    let token = token.parse().ok().with_context(|| {
        format!(
            "{} is not a token of Murmur3Partitioner, the only one that is mirrored",
            quoted(token)
        )
    })?;
    Ok(TokenRow {
        line,
        address,
        rack,
        is_down: status == "Down",
        state,
        token,
    })
}
