use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::Args;
use shardwise::analysis::parse_hash;
use shardwise::internal::{ClusterDocument, quoted};
use shardwise::{Cluster, Router};
use shardwise_cli::keyfile::KeyList;

use super::print_each;
use crate::key_lines::{self, Homes, Routed, Spelling};
use crate::migrating::{KeyRoute, cluster_of, steady_router};
use crate::output::{Files, Output};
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
    let router = steady_router(&document);
    let cluster = cluster_of(&document, arguments.keys.hashes)?;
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
    let output = file.unwrap_or_else(Output::stdout);
    let encoding = arguments.keys.reading.encoding;
    let spelling = Spelling::of(&output, encoding);
    let homes = Homes::of(&router, arguments.addresses, spelling)?;
    print_each(source, output, json, move |keys| {
        if let Some(cluster) = &cluster {
            return with_routes(keys, spelling, &document, cluster, json);
        }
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
        if json {
            return key_lines::json(keys, encoding, &router, shards.iter().zip(nodes));
        }
        let rows = nodes.iter().map(|&node| [node]).enumerate();
        key_lines::tab_separated(keys, spelling, [&homes], rows)
    })
}

/// Each key's line in a migration, with its route's fields or a column for each home to write.
fn with_routes(
    keys: &KeyList,
    spelling: Spelling,
    document: &ClusterDocument,
    cluster: &Cluster,
    json: bool,
) -> Result<Vec<u8>> {
    let mut out = Vec::new();
    for key in keys.iter() {
        let (route, router) = (KeyRoute::of(cluster, key)?, document.router_of(key)?);
        let node = router.node_index(key)?;
        if json {
            let routed = Routed::new(
                key,
                spelling.encoding,
                router,
                (router.try_shard(key)?, node),
            );
            out.extend(route.after(&routed)?.bytes());
        } else {
            spelling.key(key, &mut out);
            for cell in [&router.nodes()[node as usize]]
                .into_iter()
                .chain(&route.write)
            {
                out.push(b'\t');
                spelling.text(cell.as_bytes(), &mut out);
            }
        }
        out.push(b'\n');
    }
    Ok(out)
}

fn table_nodes(router: &Router, keys: &KeyList, shards: &[u32]) -> Result<Vec<u32>> {
    let node = |(key, &shard)| {
        let named = || format!("key {}", quoted(&String::from_utf8_lossy(key)));
        router.home_in_shard(key, shard).with_context(named)
    };
    keys.iter().zip(shards).map(node).collect()
}
