//! What an algorithm's file gives: its declaration, and how its placement is built.

use super::interface::Placement;
use crate::Result;
use crate::key::{KeyForm, TagRule};
use crate::topology::{
    ADD_PREFIX, Declaration, Document, Fields, HASH_TAGS, Options, STRIP_PREFIX,
};

/// Checks what only the algorithm knows of a topology, and builds its placement. It never reads
/// `down`: routers that differ only there share one placement.
type Build = fn(&Document) -> Result<Box<dyn Placement>>;

/// What the ranges hold, where a topology spells out each shard's range. Its shards' shares then do
/// not follow from weights, and no shard can come or go by itself.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum GivenRanges {
    OfHashes,
    OfKeys,
}

pub(crate) struct Spec {
    pub(crate) declaration: Declaration,
    pub(crate) build: Build,
    /// Runs before any check, to give one spelling to options that mean the same.
    pub(crate) normalize: fn(&mut Fields) -> Result<()>,
    /// Adds the algorithm's own rules about a key's bytes to those of the common options.
    pub(crate) key_form: fn(&Document, &mut KeyForm),
    /// What is allowed in a topology, and probably not meant.
    pub(crate) warnings: fn(&Document) -> Vec<String>,
    /// About how many points or slots `build` would make, if they can be very many.
    pub(crate) ring_size: fn(&Document) -> f64,
    /// The points of a node of weight 1 with this id, in a mode that takes ids.
    pub(crate) points_of_id: fn(&Document, u32) -> Vec<u32>,
    /// The options that real set-ups have with this many shards, the likeliest first, for
    /// `identify` to try.
    pub(crate) usual_for_count: fn(u32) -> Vec<Options>,
    pub(crate) given_ranges: Option<GivenRanges>,
}

impl Spec {
    pub(crate) const fn new(declaration: Declaration, build: Build) -> Self {
        Self {
            declaration,
            build,
            normalize: |_| Ok(()),
            key_form: |_, _| {},
            warnings: |_| Vec::new(),
            ring_size: |_| 0.0,
            points_of_id: |_, _| Vec::new(),
            usual_for_count: |_| Vec::new(),
            given_ranges: None,
        }
    }

    pub(crate) fn document(&'static self, mut fields: Fields) -> Result<Document> {
        (self.normalize)(&mut fields)?;
        Document::new(&self.declaration, fields)
    }

    pub(crate) fn key_form_of(&self, document: &Document) -> KeyForm {
        let mut form = KeyForm {
            strip_prefix: document.text(&STRIP_PREFIX).into(),
            add_prefix: document.text(&ADD_PREFIX).into(),
            tag_rule: document.flag(&HASH_TAGS).then_some(TagRule::Marks(*b"{}")),
            encoding: None,
        };
        (self.key_form)(document, &mut form);
        form
    }
}
