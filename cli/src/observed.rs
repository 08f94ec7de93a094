//! Reads observations: keys, and the homes where a running system put them.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Args;
use shardwise::Router;
use shardwise::analysis::KnownHomes;
use shardwise::internal::KeyBuffer;
use shardwise_cli::keyfile::{Batch, Beside, Format};

use crate::source::{ReadArguments, Source, dump};

#[derive(Args)]
#[command(next_help_heading = "Observations")]
#[command(group = clap::ArgGroup::new("observations").required(true))]
pub struct ObservedArguments {
    /// A file of KEY<TAB>HOME lines, or a table with --column and --home; - for standard input
    #[arg(long, value_name = "FILE", group = "observations")]
    observed: Option<PathBuf>,
    /// The column or field of --observed that holds each key's home
    #[arg(
        long,
        value_name = "NAME",
        requires = "column",
        conflicts_with = "dump"
    )]
    home: Option<String>,
    /// One server's own list of keys, in any key-file format; may be repeated
    #[arg(long, value_name = "HOME=FILE", group = "observations", value_parser = dump)]
    dump: Vec<(String, PathBuf)>,
    #[command(flatten)]
    reading: ReadArguments,
}

/// Keys, and a home for each.
#[derive(Default)]
pub struct Observations {
    pub keys: KeyBuffer,
    pub homes: KeyBuffer,
}

impl ObservedArguments {
    /// Adds every observation to `state`, in order. A home that is not `known` is refused with its
    /// line, as is a key that one of the `routers` does not take.
    pub fn fold<S: Send + 'static>(
        &self,
        known: &KnownHomes,
        routers: &[&Router],
        state: S,
        add: fn(&mut S, &Observations) -> Result<()>,
    ) -> Result<S> {
        for (home, _) in &self.dump {
            known.check(home.as_bytes()).context("--dump")?;
        }
        let observed = self.observed.iter().map(|path| (None, path));
        let dumps = self
            .dump
            .iter()
            .map(|(home, path)| (Some(home.clone()), path));
        let mut counted = (state, 0);
        for (home, path) in observed.chain(dumps) {
            let source = self.open(path, home.is_none(), routers)?;
            let known = known.clone();
            counted = source.fold_batches(
                counted,
                move |batch| observations(batch, home.as_deref(), &known),
                move |(state, count), batch| {
                    *count += batch.keys.len();
                    add(state, &batch)
                },
            )?;
        }
        let what = self.observed.as_ref();
        let what = what.map_or("the dumps".into(), |path| path.display().to_string());
        ensure!(counted.1 > 0, "{what}: there are no observations");
        Ok(counted.0)
    }

    fn open(&self, path: &Path, has_homes: bool, routers: &[&Router]) -> Result<Source> {
        let beside = match (&self.home, self.reading.column.first()) {
            _ if !has_homes => None,
            (Some(home), _) => Some(Beside::Column(home.clone())),
            (None, None) => Some(Beside::AfterTab),
            (None, Some(_)) if self.reading.format == Some(Format::Kafka) => Some(Beside::AfterTab),
            (None, Some(_)) => anyhow::bail!("with --column, name the column of homes with --home"),
        };
        Source::file(path, &self.reading, beside, routers)
    }
}

fn observations(batch: &Batch, home: Option<&str>, known: &KnownHomes) -> Result<Observations> {
    let mut found = Observations::default();
    for key in batch.keys.iter() {
        found.keys.push(key)?;
    }
    match home {
        Some(home) => (0..batch.keys.len()).try_for_each(|_| found.homes.push(home))?,
        None => drop(batch.read_beside(|home| {
            let home = if known.has_node(home) {
                home
            } else {
                home.trim_ascii()
            };
            known.check(home)?;
            Ok(found.homes.push(home)?)
        })?),
    }
    Ok(found)
}
