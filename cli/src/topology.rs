//! Builds a router from the command line or a file.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use encoding_rs::{Encoding, UTF_8};
use shardwise::internal::{ClusterDocument, convert, excerpt, quoted, warnings};
use shardwise::limits::MAX_JSON_BYTES;
use shardwise::{Algorithm, Error, OptionValue, Router, Topology};

use crate::{algorithm_options, tell};

#[derive(Args)]
#[command(next_help_heading = "Topology")]
#[command(group = clap::ArgGroup::new("members").required(true))]
pub struct TopologyArguments {
    /// A count of numbered shards
    #[arg(long, value_name = "N", group = "members", allow_hyphen_values = true)]
    #[arg(value_parser = shard_count)]
    pub shards: Option<u32>,
    /// Node names, separated by commas
    #[arg(long, value_name = "A,B,C", group = "members", value_delimiter = ',')]
    pub nodes: Option<Vec<String>>,
    /// A topology in JSON
    #[arg(long, value_name = "FILE", group = "members")]
    pub topology: Option<PathBuf>,
    /// How to place keys [default: jump with --shards, rendezvous with --nodes]
    #[arg(long, value_name = "NAME", conflicts_with = "topology", value_parser = algorithm())]
    pub algorithm: Option<Algorithm>,
    /// An option of the algorithm, such as hash_tags=true; may be repeated
    #[arg(
        long = "option",
        value_name = "NAME=VALUE",
        conflicts_with = "topology"
    )]
    #[arg(value_parser = option, long_help = option_help())]
    pub options: Vec<(String, OptionValue)>,
}

impl TopologyArguments {
    /// For a command that reads a migration too.
    pub fn document(&self) -> Result<ClusterDocument> {
        let Some(path) = &self.topology else {
            return Ok(ClusterDocument::steady(0, self.router()?));
        };
        let parse = || Ok::<_, anyhow::Error>(ClusterDocument::from_json(&read_utf8(path)?)?);
        let document = parse().with_context(|| path.display().to_string())?;
        document.routers().for_each(warn_about);
        Ok(document)
    }

    pub fn router(&self) -> Result<Router> {
        if let Some(path) = &self.topology {
            return read(path);
        }
        let names = self.nodes.iter().flatten();
        doubt_names(names.clone());
        let mut topology = self
            .shards
            .map_or_else(|| Topology::nodes(names), Topology::shards);
        topology.algorithm = self.algorithm;
        for (name, value) in &self.options {
            ensure!(
                topology.option(name).is_none(),
                "--option {name} is repeated"
            );
            topology = topology.with_option(name, value.clone());
        }
        Ok(Router::new(topology).inspect(warn_about)?)
    }
}

pub fn read(path: &Path) -> Result<Router> {
    let router = Router::new(read_unchecked(path)?);
    router
        .inspect(warn_about)
        .with_context(|| path.display().to_string())
}

/// A topology file's fields, whether or not they fit its algorithm.
pub fn read_unchecked(path: &Path) -> Result<Topology> {
    let parse = || from_json(&read_utf8(path)?);
    parse().with_context(|| path.display().to_string())
}

pub fn from_json(json: &[u8]) -> Result<Topology> {
    Topology::from_json(json).map_err(|error| match ClusterDocument::from_json(json) {
        Ok(document) if document.is_fenced() => anyhow!(
            "this is a handoff between two topologies, and the command takes one; \
             finish or cancel it with shardwise-move"
        ),
        Ok(_) => anyhow!(
            "this is a migration between two topologies, and the command takes one; \
             finish or cancel it with shardwise migrate"
        ),
        Err(_) => error.into(),
    })
}

/// Says what is odd about names that were given with commas between.
pub fn doubt_names<'a>(names: impl Iterator<Item = &'a String> + Clone) {
    if let Some(name) = names.clone().find(|name| name.trim() != *name) {
        tell(
            "note",
            &format!(
                "node names are never trimmed, and {} has outer spaces",
                quoted(name)
            ),
        );
    }
    if let Some(name) = names
        .into_iter()
        .find(|name| name.trim().contains([';', ' ', '\t', '\n', '|']))
    {
        tell(
            "note",
            &format!(
                "{} is taken as one node; only commas separate names",
                quoted(name)
            ),
        );
    }
}

pub fn warn_about(router: &Router) {
    for warning in warnings(router) {
        tell("warning", &warning);
    }
}

pub fn read_utf8(path: &Path) -> Result<Vec<u8>> {
    // One byte past the limit is enough for the core to refuse the file.
    let mut bytes = Vec::new();
    File::open(path)?
        .take(MAX_JSON_BYTES as u64 + 1)
        .read_to_end(&mut bytes)?;
    match Encoding::for_bom(&bytes) {
        // Windows PowerShell's `>` writes UTF-16.
        Some((encoding, mark)) if encoding != UTF_8 && bytes.len() <= MAX_JSON_BYTES => {
            let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]);
            Ok(text
                .ok_or_else(|| anyhow!("not valid {}", encoding.name()))?
                .into_owned()
                .into())
        }
        _ => Ok(bytes),
    }
}

pub fn shard_count(text: &str) -> Result<u32, Error> {
    convert::shard_count(
        text.parse()
            .map_err(|_| Error::shard_count(excerpt(text)))?,
    )
}

fn option(text: &str) -> Result<(String, OptionValue)> {
    let (name, value) = text.split_once('=').context("write NAME=VALUE")?;
    Ok((name.into(), algorithm_options::value(name, value)?))
}

fn option_help() -> String {
    format!(
        "An option of the algorithm; may be repeated\n\n{}",
        algorithm_options::help()
    )
}

/// Lists the names, for help and completions.
fn algorithm() -> impl TypedValueParser<Value = Algorithm> {
    PossibleValuesParser::new(Algorithm::ALL.iter().map(|algorithm| algorithm.name()))
        .try_map(|name| name.parse::<Algorithm>())
}
