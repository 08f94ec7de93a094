mod cassandra;
mod redis_cluster;

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::{Args, ValueEnum};

use crate::output::{Files, Output};
use crate::topology::read_text;

/// Write a running system's layout as a topology
#[derive(Args)]
#[command(after_help = "\
Examples:
  redis-cli cluster nodes | shardwise import redis-cluster --output cluster.json
  shardwise import redis-cluster nodes.conf --masters-only
  nodetool ring | shardwise import cassandra --strategy NetworkTopologyStrategy --datacenter east")]
pub struct ImportArguments {
    system: System,
    /// The system's description of itself [default: standard input]
    file: Option<PathBuf>,
    #[command(flatten)]
    redis: redis_cluster::Choices,
    #[command(flatten)]
    cassandra: cassandra::Keyspace,
    /// Write to this file, which appears only once it is complete
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum System {
    /// What CLUSTER NODES, CLUSTER SLOTS or redis-cli --cluster check prints, or a node's nodes.conf
    RedisCluster,
    /// What nodetool ring prints
    Cassandra,
}

pub fn run(arguments: ImportArguments) -> Result<()> {
    match arguments.system {
        System::RedisCluster => ensure!(
            arguments.cassandra == cassandra::Keyspace::default(),
            "--strategy and --datacenter are for cassandra"
        ),
        System::Cassandra => ensure!(
            arguments.redis == redis_cluster::Choices::default(),
            "--masters-only, --hostnames and --tls are for redis-cluster"
        ),
    }
    let path = arguments
        .file
        .as_deref()
        .filter(|&path| path != Path::new("-"));
    let file = Files::reading(path).create(arguments.output.as_deref())?;
    let import = || match arguments.system {
        System::RedisCluster => redis_cluster::router(&read(path)?, &arguments.redis),
        System::Cassandra => cassandra::router(&read(path)?, &arguments.cassandra),
    };
    let name = || path.map_or("standard input".into(), |path| path.display().to_string());
    let router = import().with_context(name)?;
    let output = file.unwrap_or_else(Output::stdout);
    output.finish_with_document(router.to_json(), b"")
}

fn read(path: Option<&Path>) -> Result<String> {
    let text = match path {
        Some(path) => read_text(File::open(path)?)?,
        None => read_text(io::stdin())?,
    };
    ensure!(
        !text.contains('\0'),
        "not text; save it as UTF-8, or as UTF-16 with a byte-order mark"
    );
    // Files come with all three kinds of line end.
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}
