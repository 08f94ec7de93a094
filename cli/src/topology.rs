//! Builds a router from the command line or a file.

use std::ffi::OsStr;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use clap::Args;
use clap::builder::{PossibleValue, TypedValueParser};
use encoding_rs::UTF_8;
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
    // Vitess names its first shard like -80.
    #[arg(allow_hyphen_values = true)]
    pub nodes: Option<Vec<String>>,
    /// A topology in JSON
    #[arg(long, value_name = "FILE", group = "members")]
    pub topology: Option<PathBuf>,
    /// How to place keys [default: jump with --shards, rendezvous with --nodes]
    #[arg(long, value_name = "NAME", conflicts_with = "topology", value_parser = AlgorithmName)]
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
        check_names(names.clone())?;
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

/// Refuses a name that holds a weight, or is a line of a proxy's configuration. Hashed whole, it would
/// misplace keys. A topology file takes any name, since stored ones must open.
pub fn refuse_settings_in(name: &str) -> Result<()> {
    let is_number =
        |text: &str| !text.is_empty() && text.bytes().all(|it| b"0123456789.".contains(&it));
    let has_weight = |word: &str| match Vec::from_iter(word.split(':'))[..] {
        [host, port, weight] if !host.is_empty() && is_number(port) => is_number(weight),
        _ => word.rsplit_once('=').is_some_and(|(_, it)| is_number(it)),
    };
    let has_port = |word: &str| word.rsplit_once(':').is_some_and(|(_, it)| is_number(it));
    let words = Vec::from_iter(name.split_whitespace());
    let is_line =
        name.trim_end().ends_with(';') || words.len() > 1 && words.iter().any(|it| has_port(it));
    ensure!(
        !is_line && !words.into_iter().any(has_weight),
        "{} looks like a name with a weight or other settings; give the name alone. For a weight, \
         or if this is the name, write the node in JSON, as in a --topology file: \
         {{\"nodes\": [{{\"name\": \"a\", \"weight\": 2}}, \"b\"]}}",
        quoted(name)
    );
    Ok(())
}

/// Refuses or doubts what is odd about names that were given with commas between.
pub fn check_names<'a>(names: impl Iterator<Item = &'a String> + Clone) -> Result<()> {
    names
        .clone()
        .try_for_each(|name| refuse_settings_in(name))?;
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
    Ok(())
}

pub fn warn_about(router: &Router) {
    for warning in warnings(router) {
        tell("warning", &warning);
    }
}

pub fn read_utf8(path: &Path) -> Result<Vec<u8>> {
    Ok(read_text(File::open(path)?)?.into())
}

/// Follows a byte-order mark, since Windows PowerShell's `>` writes UTF-16.
pub fn read_text(source: impl Read) -> Result<String> {
    let mut bytes = Vec::new();
    let len = source
        .take(MAX_JSON_BYTES as u64 + 1)
        .read_to_end(&mut bytes)?;
    ensure!(
        len <= MAX_JSON_BYTES,
        "over the limit of {} MiB",
        MAX_JSON_BYTES >> 20
    );
    let (text, encoding, has_errors) = UTF_8.decode(&bytes);
    ensure!(!has_errors, "not valid {}", encoding.name());
    Ok(text.into_owned())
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

/// Refuses a name in the core's words, and lists the names for help and completions.
#[derive(Clone)]
struct AlgorithmName;

impl TypedValueParser for AlgorithmName {
    type Value = Algorithm;

    fn parse_ref(
        &self,
        command: &clap::Command,
        flag: Option<&clap::Arg>,
        name: &OsStr,
    ) -> Result<Algorithm, clap::Error> {
        str::parse::<Algorithm>.parse_ref(command, flag, name)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(Algorithm::ALL.iter().map(|it| it.name().into())))
    }
}
