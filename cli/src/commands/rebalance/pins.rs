//! The flags that edit pins and dedicated nodes. None of them moves a key that it does not name.

use std::collections::HashMap;

use anyhow::{Context, Result, ensure};
use clap::Args;
use shardwise::internal::quoted;
use shardwise::{Node, Router, Topology};

use super::listed;

#[derive(Args)]
#[command(next_help_heading = "Pins")]
pub struct PinArguments {
    /// Send this key to a node, or in a table to several; may be repeated
    #[arg(long, value_name = "KEY=NODE", value_parser = pin, allow_hyphen_values = true)]
    pin: Vec<(String, Vec<String>)>,
    /// Give this key back to the algorithm; may be repeated
    #[arg(long, value_name = "KEY", allow_hyphen_values = true)]
    unpin: Vec<String>,
    /// Nodes that join to take pinned keys only
    #[arg(long, value_name = "A,B,C")]
    add_dedicated: Vec<String>,
}

/// The last `=` counts, since a key may well end in one.
fn pin(argument: &str) -> Result<(String, Vec<String>)> {
    let parts = argument.rsplit_once('=');
    let (key, nodes) = (parts.filter(|(_, nodes)| !nodes.is_empty()))
        .context("write the key, then =, then the node's name")?;
    Ok((key.into(), nodes.split(',').map(String::from).collect()))
}

impl PinArguments {
    pub fn is_empty(&self) -> bool {
        self.pin.is_empty() && self.unpin.is_empty() && self.add_dedicated.is_empty()
    }

    /// Takes over each argument of `--add` that has dedicated nodes only.
    pub fn take_dedicated(&mut self, added: &mut Vec<String>) {
        let are_dedicated = |argument: &mut String| {
            nodes_of(argument).is_ok_and(|nodes| nodes.iter().all(|node| node.dedicated))
        };
        self.add_dedicated
            .extend(added.extract_if(.., are_dedicated));
    }

    /// Takes out every pin that goes or changes, so that its node is free to leave.
    pub fn unpin(&self, router: &Router) -> Result<Router> {
        let pinned = self.pin.iter().map(|(key, _)| key);
        let changing = pinned.filter(|key| router.is_pinned(key));
        Ok(router.without_pins(self.unpin.iter().chain(changing))?)
    }

    pub fn pin(&self, router: Router) -> Result<Router> {
        if self.pin.is_empty() && self.add_dedicated.is_empty() {
            return Ok(router);
        }
        ensure!(
            !router.nodes().is_empty(),
            "a pin needs named nodes, and this topology is a count of shards; add --nodes A,B,C to \
             lay a first table over them"
        );
        let mut topology = router.topology().clone();
        for argument in &self.add_dedicated {
            let nodes = nodes_of(argument)
                .with_context(|| format!("--add-dedicated {}", quoted(argument)))?;
            let nodes = nodes.into_iter().map(|node| node.with_dedicated(true));
            topology.nodes.get_or_insert_default().extend(nodes);
        }
        for (key, nodes) in &self.pin {
            topology = topology.with_pin(key, nodes);
        }
        Ok(Router::new(topology)?)
    }
}

fn nodes_of(argument: &str) -> Result<Vec<Node>> {
    let nodes = serde_json::to_string(&listed(&[argument.into()], &HashMap::new())?)?;
    let topology = Topology::from_json(format!(r#"{{"nodes": {nodes}}}"#))?;
    Ok(topology.nodes.unwrap_or_default())
}
