mod pins;

use std::collections::{HashMap, HashSet};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use clap::Args;
use serde::Serialize;
use serde_json::json;
use serde_json::value::RawValue;
use shardwise::analysis::{PinChange, TablePlan, TableReport};
use shardwise::internal::{JsonChanges, escaped_json, quoted};
use shardwise::{Node, Router};

use super::print_after_writing;
use crate::output::{Files, Output};
use crate::topology;
use pins::PinArguments;

/// Add or remove nodes, pin keys, or make or balance a shard table with the fewest copies
#[derive(Args)]
#[command(
    after_help = r#"A list of nodes is names separated by commas, or JSON like a topology's nodes. In a list
of names, one that the file has already keeps its weight, zone and address. A topology
of nodes alone, such as a ring, takes only --add, --remove and the flags for pins.
Pins and dedicated nodes alone leave a table's shards where they are.

The topology goes to standard output and a report to standard error. With --output,
the report goes to standard output.

Examples:
  shardwise rebalance cluster.json --nodes a,b,c --replicas 2 --output cluster.json
  shardwise rebalance cluster.json --add d --remove b --max-moves 50 --output next.json
  shardwise rebalance cluster.json --add '{"name": "e", "zone": "west", "weight": 2}'
  shardwise rebalance cluster.json --add-dedicated big --pin 42=big --output next.json"#
)]
pub struct RebalanceArguments {
    /// A topology file: with a table, with a count of shards and perhaps nodes, or with nodes alone
    topology: PathBuf,
    /// The whole new list of nodes
    #[arg(long, value_name = "A,B,C", conflicts_with_all = ["add", "remove"])]
    nodes: Vec<String>,
    /// Nodes that join
    #[arg(long, value_name = "A,B,C")]
    add: Vec<String>,
    /// Names of nodes that leave
    #[arg(long, value_name = "A,B,C", value_delimiter = ',')]
    remove: Vec<String>,
    /// Owners for each shard [default: as now; 1 for a first table]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    replicas: Option<i64>,
    /// Make at most this many copies; run it again for the next step
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    max_moves: Option<i64>,
    /// Write to this file, whole or not at all; it may be the input
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    pins: PinArguments,
}

#[derive(Serialize)]
struct RebalanceReport {
    fingerprint: String,
    /// `None` without a table, and for a first table, which has no data to move.
    copies_to_make: Option<usize>,
    copies_to_drop: Option<usize>,
    table: Option<TableReport>,
    pins: Vec<PinChange>,
    #[serde(skip)]
    headline: String,
}

impl std::fmt::Display for RebalanceReport {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(&self.headline)?;
        (self.pins.iter()).try_for_each(|pin| write!(formatter, "\n  {pin}"))?;
        (self.table.iter()).try_for_each(|table| write!(formatter, "\n\n{table}"))
    }
}

pub fn run(mut arguments: RebalanceArguments, json: bool) -> Result<()> {
    let path = &arguments.topology.clone();
    let in_file = || path.display().to_string();
    let text = topology::read_utf8(path).with_context(in_file)?;
    let (old, mut known) = router_and_nodes(&text).with_context(in_file)?;
    let file = Files::reading([]).create(arguments.output.as_deref())?;
    let mut new = arguments.pins.unpin(&old)?;
    arguments.pins.take_dedicated(&mut arguments.add);
    let leaving = arguments.take_dedicated_that_leave(&mut known);
    if !leaving.is_empty() {
        new = new.without_nodes(&leaving)?;
    }
    let is_for_pins = !arguments.pins.is_empty() || !leaving.is_empty();
    let lacks_first_table = known.len() > new.nodes().len();
    let is_only_for_pins = is_for_pins && !arguments.changes_shared_nodes() && !lacks_first_table;
    if !is_only_for_pins {
        new = match new.has_table() || new.nodes().is_empty() {
            true => new.rebalance_json(arguments.request(&new, &known)?)?,
            false => arguments.with_other_nodes(&new)?,
        };
    }
    let new = arguments.pins.pin(new)?;
    topology::warn_about(&new);

    let plan = TablePlan::between(&old, &new)?;
    let report = RebalanceReport {
        fingerprint: new.fingerprint().into(),
        copies_to_make: plan.as_ref().map(|plan| plan.make.len()),
        copies_to_drop: plan.as_ref().map(|plan| plan.drop.len()),
        pins: PinChange::between(&old, &new)?,
        headline: match plan {
            _ if is_only_for_pins => "No key moves unless its pin changes.".into(),
            Some(plan) => plan.headline(),
            None if new.has_table() => "A first table: no data moves.".into(),
            None => format!(
                "The nodes go from {} to {}. To see which keys move, run shardwise plan.",
                old.nodes().len(),
                new.nodes().len()
            ),
        },
        table: TableReport::of(&new)?,
    };
    let is_stdout = |path: &PathBuf| {
        ["-", "/dev/stdout"]
            .iter()
            .any(|name| path == Path::new(name))
    };
    let output = file.unwrap_or_else(Output::stdout);
    output.finish_with_document(new.to_json(), &text)?;
    if let Some(file) = arguments.output.as_ref().filter(|path| !is_stdout(path)) {
        print_after_writing(&report, json, file);
        return Ok(());
    }
    let report = if json {
        escaped_json(&serde_json::to_string(&report)?).into_owned()
    } else {
        report.to_string()
    };
    // The topology is written, whether or not anyone reads this.
    let _ = writeln!(io::stderr(), "{report}");
    Ok(())
}

/// A file with shards and nodes but no table is not a valid topology yet. For such a file, this
/// gives a router of the shard count alone, and the nodes apart.
fn router_and_nodes(json: &[u8]) -> Result<(Router, Vec<Node>)> {
    let topology = topology::from_json(json)?;
    let mut count = topology.clone();
    let nodes = count.nodes.take().unwrap_or_default();
    let router = Router::new(topology).or_else(|error| Router::new(count).or(Err(error)))?;
    Ok((router, nodes))
}

impl RebalanceArguments {
    fn is_for_table(&self) -> bool {
        !self.nodes.is_empty() || self.replicas.is_some() || self.max_moves.is_some()
    }

    fn changes_shared_nodes(&self) -> bool {
        self.is_for_table() || !self.add.is_empty() || !self.remove.is_empty()
    }

    /// Takes them out of `--remove` and of the `known` nodes, and gives their names.
    fn take_dedicated_that_leave(&mut self, known: &mut Vec<Node>) -> Vec<String> {
        let leaving = known.extract_if(.., |node| {
            node.dedicated && self.remove.contains(&node.name)
        });
        let names = Vec::from_iter(leaving.map(|node| node.name));
        self.remove.retain(|name| !names.contains(name));
        names
    }

    /// For a topology that hashes keys straight to its nodes.
    fn with_other_nodes(&self, old: &Router) -> Result<Router> {
        ensure!(
            !self.is_for_table() && self.changes_shared_nodes(),
            "this topology hashes keys straight to its nodes, so it takes only --add and --remove, \
             or pins; a table starts from a count of shards"
        );
        let added = serde_json::to_string(&listed(&self.add, &HashMap::new())?)?;
        // Nodes are removed first, so that a new node can take the name of an old one. If that
        // would leave no node, they are added first.
        let nodes = old.topology().nodes.iter().flatten();
        if self.remove.len() < nodes.filter(|node| !node.dedicated).count() {
            return Ok(old.without_nodes(&self.remove)?.with_nodes_json(added)?);
        }
        Ok(old.with_nodes_json(added)?.without_nodes(&self.remove)?)
    }

    fn request(&self, old: &Router, known: &[Node]) -> Result<String> {
        #[derive(Serialize)]
        struct Request {
            #[serde(skip_serializing_if = "Option::is_none")]
            nodes: Option<Vec<NodeJson>>,
            #[serde(skip_serializing_if = "Option::is_none")]
            replicas: Option<i64>,
            #[serde(skip_serializing_if = "Option::is_none")]
            max_moves: Option<i64>,
        }
        Ok(serde_json::to_string(&Request {
            nodes: self.new_nodes(old, known)?,
            replicas: self.replicas,
            max_moves: self.max_moves,
        })?)
    }

    /// Each node as JSON, if the list changes.
    fn new_nodes(&self, old: &Router, known: &[Node]) -> Result<Option<Vec<NodeJson>>> {
        let by_name: HashMap<_, _> = known.iter().map(|node| (&*node.name, node)).collect();
        if !self.nodes.is_empty() {
            return listed(&self.nodes, &by_name).map(Some);
        }
        if self.add.is_empty() && self.remove.is_empty() && known.len() == old.nodes().len() {
            return Ok(None);
        }
        if let Some(name) = self
            .remove
            .iter()
            .find(|name| !by_name.contains_key(name.as_str()))
        {
            bail!("--remove: the topology has no node {}", quoted(name));
        }
        let rows = (0..old.shard_count()).map_while(|shard| old.owners(shard).ok());
        let owners: HashSet<_> = rows.flatten().collect();
        // A node that an earlier step left with weight 0 is still leaving.
        let is_leaving = |node: &Node| {
            self.remove.contains(&node.name)
                || node.weight == Some(0.0) && owners.contains(&*node.name)
        };
        let staying = known.iter().filter(|node| !is_leaving(node));
        let staying = staying.map(|node| as_json(node, node.weight));
        Ok(Some(staying.chain(listed(&self.add, &by_name)?).collect()))
    }
}

#[derive(Serialize)]
#[serde(untagged)]
enum NodeJson {
    Built(serde_json::Value),
    /// Kept as the user typed it, so that the core can refuse a field that is given twice.
    Typed(Box<RawValue>),
}

/// The nodes of some arguments, as JSON. The core checks them.
fn listed(arguments: &[String], known: &HashMap<&str, &Node>) -> Result<Vec<NodeJson>> {
    let by_name = |name: &str| match known.get(name) {
        // A node that was leaving has weight 0. Naming it again gives it the default weight.
        Some(node) => as_json(node, node.weight.filter(|&weight| weight > 0.0)),
        None => NodeJson::Built(json!(name)),
    };
    let mut nodes = Vec::new();
    for argument in arguments {
        let typed: Result<Vec<Box<RawValue>>, _> = match argument.trim_start().as_bytes() {
            [b'{', ..] => serde_json::from_str(argument).map(|node| vec![node]),
            // Not an IPv6 address, such as [::1]:6379.
            [b'[', ..] if argument.trim_end().ends_with(']') => serde_json::from_str(argument),
            _ => {
                ensure!(
                    argument.split(',').all(|name| name.trim() == name),
                    "{} has a name with outer spaces; if they are meant, write the list as JSON",
                    quoted(argument)
                );
                let mut new_names = argument.split(',').filter(|name| !known.contains_key(name));
                new_names.try_for_each(topology::refuse_settings_in)?;
                nodes.extend(argument.split(',').map(by_name));
                continue;
            }
        };
        let typed = typed.with_context(|| format!("{} is not valid JSON", quoted(argument)))?;
        nodes.extend(typed.into_iter().map(NodeJson::Typed));
    }
    Ok(nodes)
}

fn as_json(node: &Node, weight: Option<f64>) -> NodeJson {
    let mut fields = match node.dedicated {
        true => json!({"name": node.name, "dedicated": true}),
        false => json!({"name": node.name, "weight": weight.unwrap_or(1.0)}),
    };
    for (field, text) in [("zone", &node.zone), ("address", &node.address)] {
        if let Some(text) = text {
            fields[field] = json!(text);
        }
    }
    NodeJson::Built(fields)
}
