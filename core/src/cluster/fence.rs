//! The rule of a fenced document: each key has one home, whatever is down.

use std::collections::HashSet;

use super::homes::names_and_homes;
use crate::error::hints::suggestion;
use crate::error::quoting::quoted;
use crate::{Error, Key, Result, Router};

/// A fenced document's topologies with nothing down, and how far its handoff has come.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Fence {
    pub(super) from: Router,
    pub(super) to: Option<Router>,
    pub(super) moved: Vec<String>,
    /// For each node of `from`, whether its home is in `moved`.
    has_moved: Vec<bool>,
}

/// A node of one of a document's topologies.
#[derive(Clone, Copy)]
pub(super) enum Owner {
    Old(u32),
    New(u32),
}

impl Fence {
    pub(super) fn new(from: &Router, to: Option<&Router>, moved: Vec<String>) -> Result<Self> {
        [from]
            .into_iter()
            .chain(to)
            .try_for_each(require_one_owner)?;
        let old_homes = || names_and_homes(from).map(|(_, home)| home);
        let known: HashSet<&str> = old_homes().collect();
        let mut listed = HashSet::new();
        for home in &moved {
            if !known.contains(&**home) {
                let (home, hint) = (quoted(home), suggestion(home, old_homes()));
                return Err(Error::topology(format_args!(
                    "moved: {home} is no home of from{hint}"
                )));
            }
            if !listed.insert(&**home) {
                let home = quoted(home);
                return Err(Error::topology(format_args!("moved: {home} is repeated")));
            }
        }
        Ok(Self {
            from: with_nothing_down(from)?,
            to: to.map(with_nothing_down).transpose()?,
            has_moved: old_homes().map(|home| listed.contains(home)).collect(),
            moved,
        })
    }

    #[inline]
    pub(super) fn owner(&self, key: impl Key + Copy) -> Result<Owner> {
        let old = self.from.node_index(key)?;
        match &self.to {
            Some(to) if self.has_moved(old) => to.node_index(key).map(Owner::New),
            _ => Ok(Owner::Old(old)),
        }
    }

    /// Takes the index of a node of `from`.
    #[inline]
    pub(super) fn has_moved(&self, node: u32) -> bool {
        self.has_moved[node as usize]
    }

    pub(super) fn have_all_moved(&self) -> bool {
        self.has_moved.iter().all(|&has_moved| has_moved)
    }
}

pub(super) fn with_nothing_down(router: &Router) -> Result<Router> {
    match router.document().down() {
        [] => Ok(router.clone()),
        _ => router.with_down([""; 0]),
    }
}

fn require_one_owner(router: &Router) -> Result<()> {
    let Some(serving) = router.serving() else {
        return Ok(());
    };
    match (serving.entries()).find(|&entry| serving.owners(entry).len() > 1) {
        None => Ok(()),
        Some(entry) => Err(Error::topology(format_args!(
            "table: {} has several owners, and a fenced document gives each key one home; leave \
             replicas to the store",
            serving.title(entry)
        ))),
    }
}
