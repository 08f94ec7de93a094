//! Reads what `nodetool ring` prints. Under each `Datacenter: NAME` come a header, the ring's last
//! token alone, and a row for each token: `ADDRESS RACK STATUS STATE LOAD OWNS TOKEN`.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail, ensure};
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

/// Nodes are named by their addresses, and a rack is a zone.
pub fn router(text: &str, wanted: Option<&str>) -> Result<Router> {
    let datacenters = datacenters(text)?;
    let names = || Vec::from_iter(datacenters.keys().map(|name| quoted(name))).join(", ");
    let datacenter = match wanted {
        _ if datacenters.is_empty() => bail!("no datacenter; give what nodetool ring prints"),
        Some(name) => (datacenters.get(name))
            .with_context(|| format!("no datacenter is {}; there is {}", quoted(name), names()))?,
        None if datacenters.len() > 1 => bail!("choose one of {} with --datacenter", names()),
        None => datacenters.values().next().expect("there is one"),
    };
    let last_row = datacenter.rows.last().map(|row| row.token);
    ensure!(
        last_row.is_some() && last_row == datacenter.last_token,
        "the rows do not end with the token that stands above them, so the ring is cut off"
    );

    let mut nodes = BTreeMap::<&str, (&TokenRow, Vec<String>)>::new();
    for row in &datacenter.rows {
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
    let node = |(row, tokens): &(&TokenRow, Vec<String>)| json!({"name": row.address, "zone": row.rack, "tokens": tokens});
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
