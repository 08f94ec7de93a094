//! What an observation's home may be, and which node or shard it means.

use std::collections::HashMap;

use crate::error::hints::suggestion;
use crate::error::limits::{MAX_NAME_BYTES, MAX_SHARDS};
use crate::error::quoting::quoted;
use crate::key::typed::integer;
use crate::{Error, ErrorCode, Key, Keys, Node, Result, Router};

/// The homes that a topology or a hint allows. Shared with the command; not a stable interface.
#[derive(Clone, Debug, Default)]
pub struct KnownHomes {
    /// Each name and address, with the first node that has it. Names come before addresses.
    nodes: HashMap<String, u32>,
    /// `None` if any home is taken.
    shard_count: Option<u32>,
}

#[derive(Clone, Copy)]
pub(super) enum Home<'a> {
    /// A name or an address, and the node that has it if the nodes are known.
    Text(&'a str, Option<u32>),
    Shard(u32),
}

impl KnownHomes {
    pub(super) fn of(nodes: &[Node], shard_count: u32) -> Self {
        let numbered = || nodes.iter().zip(0..nodes.len() as u32).rev();
        let addresses = numbered().filter_map(|(node, index)| Some((node.address.clone()?, index)));
        let names = numbered().map(|(node, index)| (node.name.clone(), index));
        Self {
            nodes: addresses.chain(names).collect(),
            shard_count: Some(shard_count),
        }
    }

    /// Whether this is exactly a node's name or address.
    pub fn has_node(&self, home: &[u8]) -> bool {
        str::from_utf8(home).is_ok_and(|home| self.nodes.contains_key(home))
    }

    /// Says why this is not a home, if it is not.
    pub fn check(&self, home: &[u8]) -> Result<()> {
        self.read(home).map(drop)
    }

    pub(super) fn read<'a>(&self, home: &'a [u8]) -> Result<Home<'a>> {
        let text = match str::from_utf8(home) {
            Ok("") => return Err(Error::topology("the key has no home")),
            Ok(text) if text.len() <= MAX_NAME_BYTES => text,
            _ => {
                let rule = format_args!("a home must be text of at most {MAX_NAME_BYTES} bytes");
                return Err(Error::topology(rule));
            }
        };
        let Some(shard_count) = self.shard_count else {
            return Ok(Home::Text(text, None));
        };
        if let Some(&node) = self.nodes.get(text) {
            return Ok(Home::Text(text, Some(node)));
        }
        match shard_number(text).filter(|&shard| shard < shard_count) {
            Some(shard) => Ok(Home::Shard(shard)),
            None => Err(self.unknown(text, shard_count)),
        }
    }

    fn unknown(&self, home: &str, shard_count: u32) -> Error {
        let shown = quoted(home);
        if self.nodes.is_empty() {
            let last = shard_count - 1;
            return Error::topology(format_args!(
                "the home {shown} is not a shard number from 0 to {last}"
            ));
        }
        let mut known: Vec<_> = self.nodes.keys().map(String::as_str).collect();
        known.sort_unstable();
        let hint = suggestion(home, known);
        Error::topology(format_args!(
            "the home {shown} is no node's name or address{hint}"
        ))
    }
}

pub(super) fn shard_number(home: &str) -> Option<u32> {
    integer(home.as_bytes()).filter(|&shard| shard < MAX_SHARDS)
}

/// What a node's operator calls it.
pub(super) fn home_of_node(node: &Node) -> &str {
    node.address.as_ref().unwrap_or(&node.name)
}

/// Calls `read` with the home that a router without a table gives the key: its node's, or its shard's
/// number. That of a key which the router refuses is empty, as no real home is.
pub(super) fn with_home<R>(router: &Router, key: &[u8], read: impl FnOnce(&str) -> R) -> R {
    let Ok(shard) = router.try_shard(key) else {
        return read("");
    };
    match router.document().nodes().get(shard as usize) {
        Some(node) => read(home_of_node(node)),
        None => shard.with_bytes(|digits| read(&String::from_utf8_lossy(digits))),
    }
}

/// For a router with nodes and no table.
pub(super) fn home_of_shard(router: &Router, shard: u32) -> &str {
    home_of_node(&router.document().nodes()[shard as usize])
}

/// Takes an observation's index, key and home.
type VisitObservation<'a> = dyn FnMut(usize, &[u8], &[u8]) -> Result<()> + 'a;

/// Calls `visit` with each observation, and adds its index to an error.
pub(super) fn for_each_observation(
    keys: &(impl Keys + ?Sized),
    homes: &(impl Keys + ?Sized),
    visit: &mut VisitObservation<'_>,
) -> Result<()> {
    if homes.count() != keys.count() {
        let rule = format_args!("there must be {} homes, one for each key", keys.count());
        return Err(Error::refusal(
            ErrorCode::InvalidBuffer,
            rule,
            homes.count(),
        ));
    }
    for index in 0..keys.count() {
        let visited = keys.with_key(index, |key| {
            homes.with_key(index, |home| visit(index, key, home))?
        });
        visited.flatten().map_err(|error| error.at_index(index))?;
    }
    Ok(())
}

pub(super) fn no_observations() -> Error {
    Error::new(ErrorCode::InvalidBuffer, "there are no observations")
}
