use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::Args;
use shardwise::analysis::parse_hash;
use shardwise::internal::{escape_line, quoted};
use shardwise::{Cluster, Router};
use shardwise_cli::keyfile::KeyList;

use super::print_each;
use crate::key_lines::{self, Homes};
use crate::migrating::{KeyRoute, cluster_of};
use crate::output::Files;
use crate::source::{KeyArguments, Source};
use crate::topology::TopologyArguments;

/// Print each key with its shard or node
#[derive(Args)]
#[command(after_help = "\
In a migration, the node is the one that serves reads, and a column follows for each home to write.

Examples:
  shardwise route user:123 --shards 1024
  shardwise route --nodes a,b,c < keys.txt
  shardwise route --topology cluster.json --keys users.csv --column id --output homes.tsv")]
pub struct RouteArguments {
    /// Write to this file, which appears only once it is complete
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Print a node's address, where it has one, in place of its name
    #[arg(long)]
    addresses: bool,
    #[command(flatten)]
    topology: TopologyArguments,
    #[command(flatten)]
    keys: KeyArguments,
}

pub fn run(arguments: RouteArguments, json: bool) -> Result<()> {
    let document = arguments.topology.document()?;
    let (router, cluster) = (
        document.reading().clone(),
        cluster_of(&document, arguments.keys.hashes)?,
    );
    ensure!(
        !arguments.addresses || cluster.is_none(),
        "--addresses takes a topology, and this is a migration"
    );
    let source = Source::open(&arguments.keys, &Vec::from_iter(document.routers()))?;
    let are_hashes = arguments.keys.hashes;
    let inputs = arguments
        .topology
        .topology
        .iter()
        .chain(&arguments.keys.keys);
    let file = Files::reading(inputs.map(PathBuf::as_path)).create(arguments.output.as_deref())?;
    let (homes, encoding) = (
        Homes::of(&router, arguments.addresses)?,
        arguments.keys.reading.encoding,
    );
    print_each(source, file, json, move |keys| {
        let shards = match are_hashes {
            true => keys
                .iter()
                .map(|text| router.shard_of_hash(parse_hash(text)?))
                .collect(),
            false => router.shard_many(keys),
        }?;
        let nodes = router
            .has_table()
            .then(|| table_nodes(&router, keys, &shards))
            .transpose()?;
        let nodes = nodes.as_ref().unwrap_or(&shards);
        let lines = match json {
            true => key_lines::json(keys, encoding, &router, shards.iter().zip(nodes))?,
            false => {
                let rows = nodes.iter().map(|&node| [node]).enumerate();
                key_lines::tab_separated(keys, encoding, [&homes], rows)?
            }
        };
        match &cluster {
            Some(cluster) => with_routes(&lines, keys, cluster, json),
            None => Ok(lines),
        }
    })
}

/// Adds to each key's line its route's fields, or a column for each home to write.
fn with_routes(lines: &[u8], keys: &KeyList, cluster: &Cluster, json: bool) -> Result<Vec<u8>> {
    let mut out = Vec::new();
    for (line, key) in lines.split(|&byte| byte == b'\n').zip(keys.iter()) {
        let route = KeyRoute::of(cluster, key)?;
        if json {
            out.extend(route.added_to(str::from_utf8(line)?)?.bytes());
        } else {
            out.extend(line);
            for home in &route.write {
                out.push(b'\t');
                escape_line(home.as_bytes(), &mut out);
            }
        }
        out.push(b'\n');
    }
    Ok(out)
}

fn table_nodes(router: &Router, keys: &KeyList, shards: &[u32]) -> Result<Vec<u32>> {
    let node = |(key, &shard)| {
        let named = || format!("key {}", quoted(&String::from_utf8_lossy(key)));
        router.home_of_shard(shard).with_context(named)
    };
    keys.iter().zip(shards).map(node).collect()
}
