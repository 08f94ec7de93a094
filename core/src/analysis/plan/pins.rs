//! The pins that a change adds, removes or moves.

use serde::Serialize;

use crate::analysis::Place;
use crate::error::memory;
use crate::kernel::sorting;
use crate::{Pin, Result, Router};

/// A key whose pin is new, is gone, or names other nodes.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PinChange {
    /// As the pin has it.
    pub key: String,
    /// Whether the old topology pins it.
    pub pinned_before: bool,
    /// Whether the new one does.
    pub pinned_after: bool,
    /// Its home now, or in a table all its owners. None if the topology refuses the key.
    pub from: Vec<Place>,
    /// The same in the new topology.
    pub to: Vec<Place>,
}

impl PinChange {
    /// In the order of their keys. For the command; not a stable interface.
    #[doc(hidden)]
    pub fn between(old: &Router, new: &Router) -> Result<Vec<Self>> {
        let mut changes = Vec::new();
        let unpinned = pins(old).iter().filter(|pin| !new.is_pinned(&pin.key));
        for Pin { key, .. } in pins(new).iter().chain(unpinned) {
            let [before, after] = [old, new].map(|router| pinned_nodes(router, key));
            if before != after {
                let change = Self {
                    key: memory::copy_text(key)?,
                    pinned_before: before.is_some(),
                    pinned_after: after.is_some(),
                    from: homes(old, key),
                    to: homes(new, key),
                };
                memory::push(&mut changes, change)?;
            }
        }
        sorting::by(&mut changes, |left, right| left.key.cmp(&right.key));
        Ok(changes)
    }
}

fn pins(router: &Router) -> &[Pin] {
    &router.document().fields().pins
}

fn pinned_nodes<'a>(router: &'a Router, key: &str) -> Option<&'a [String]> {
    let pin = router.pin_of(key.as_bytes()).ok()??;
    Some(&pins(router)[pin as usize].nodes)
}

fn homes(router: &Router, key: &str) -> Vec<Place> {
    let place = |&node: &u32| Place::of(router, node);
    match (router.try_entry(key), router.serving()) {
        (Ok(entry), Some(serving)) => serving.owners(entry).iter().map(place).collect(),
        (Ok(shard), None) => vec![place(&shard)],
        (Err(_), _) => Vec::new(),
    }
}
