//! A move in which stores only get other addresses, as after a failover (rule 8).

use serde_json::{Value, json};
use shardwise::Router;
use shardwise::internal::ClusterDocument;

use super::homes::Homes;
use super::plan::homes_of;
use super::{Until, World};
use crate::error::{Result, refuse};
use crate::report::Readdressed;

/// Puts `next` in force if its new homes are old ones under other addresses. `None` if none is.
pub fn if_same_stores<W: World>(
    homes: &mut Homes<'_, W>,
    next: &Router,
    until: Until,
) -> Result<Option<Vec<Readdressed>>> {
    let aliases = homes.aliases()?;
    if aliases.is_empty() {
        return Ok(None);
    }
    let from = homes.document.from().clone();
    let mut changes = Vec::new();
    for &(old, new) in &aliases {
        let [old_name, new_name] = [old, new].map(|place| homes.reached[place].name.clone());
        if homes_of(next).any(|home| home == old_name) || homes.is_serving(&new_name) {
            return Err(homes.refuse_alias((old, new)));
        }
        changes.push(Readdressed {
            from: old_name,
            to: new_name,
        });
    }
    let renamed = |home: &str| {
        let change = changes.iter().find(|change| change.from == home);
        change.map_or(home, |change| &change.to).to_owned()
    };
    if without_addresses(&from) != without_addresses(next)
        || !homes_of(&from).map(renamed).eq(homes_of(next))
    {
        let Readdressed { from, to } = &changes[0];
        refuse!(
            "{from} and {to} are one store; change that address in a move of its own, which keeps \
             the nodes' names and all else"
        );
    }
    if until != Until::Checked {
        // The new connections come last, and have served their purpose.
        homes.reached.truncate(homes.reached.len() - aliases.len());
        for home in &mut homes.reached {
            home.name = renamed(&home.name);
        }
        homes.advance(ClusterDocument::fenced(
            homes.document.epoch() + 1,
            next.clone(),
        )?)?;
    }
    Ok(Some(changes))
}

/// All of a topology that decides which node gets a key.
fn without_addresses(router: &Router) -> Value {
    let mut topology: Value = serde_json::from_str(router.to_json()).expect("the core writes JSON");
    for node in topology["nodes"].as_array_mut().into_iter().flatten() {
        match node {
            Value::Object(fields) => drop(fields.remove("address")),
            name => *name = json!({ "name": name }),
        }
    }
    topology
}
