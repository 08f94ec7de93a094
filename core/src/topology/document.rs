//! A topology that has passed its checks, as algorithms and routers read it.

use std::sync::Arc;

use super::declaration::{Declaration, Mode};
use super::fields::Fields;
use super::node::Node;
use super::options::{Literal, OptionSpec};
use super::pins::{self, CheckedPin};
use super::table::Table;
use super::{canonical, check, weights};
use crate::Result;
use crate::key::KeyForm;

/// In canonical form: nodes in shard order, and no option at its default.
pub(crate) struct Document {
    declaration: &'static Declaration,
    fields: Fields,
    shard_count: u32,
    /// Shard numbers, or with a table the indexes of nodes.
    down: Vec<u32>,
}

impl Document {
    /// Names the field that is wrong, if any is.
    pub(crate) fn new(declaration: &'static Declaration, mut fields: Fields) -> Result<Self> {
        let down = check::make_canonical(&mut fields, declaration)?;
        Ok(Self {
            declaration,
            shard_count: fields.shard_count(),
            fields,
            down,
        })
    }

    /// Checks the pins, and makes them canonical. That is a step of its own, since the `form` of keys
    /// follows from the rest of the document.
    pub(crate) fn check_pins(&mut self, form: &KeyForm) -> Result<Vec<CheckedPin>> {
        pins::make_canonical(&mut self.fields, form)
    }

    /// Frees the nodes, the pins and what is down, for a router that will never be asked for them.
    pub(crate) fn forget_lists(&mut self) {
        let Fields {
            nodes, pins, down, ..
        } = &mut self.fields;
        (*nodes, *pins, *down, self.down) = Default::default();
    }

    /// The algorithm's name.
    pub(crate) fn algorithm(&self) -> &'static str {
        self.declaration.name
    }

    pub(crate) fn fields(&self) -> &Fields {
        &self.fields
    }

    /// The nodes that are the algorithm's shards: none for a count, with or without a table.
    pub(crate) fn nodes(&self) -> &[Node] {
        match self.fields.table {
            Some(_) => &[],
            None => (self.fields.node_list().get(..self.shard_count as usize)).unwrap_or_default(),
        }
    }

    /// The algorithm's shards. Dedicated nodes are numbered after them.
    pub(crate) fn shard_count(&self) -> u32 {
        self.shard_count
    }

    pub(crate) fn total_weight(&self) -> f64 {
        weights::total(self.nodes())
    }

    /// Of the algorithm's shards, ascending. None of a table's shards is ever down.
    pub(crate) fn down_shards(&self) -> &[u32] {
        match self.fields.table {
            Some(_) => &[],
            None => &self.down[..self.down.partition_point(|&shard| shard < self.shard_count)],
        }
    }

    /// Ascending: shard numbers, or with a table the indexes of nodes.
    pub(crate) fn down(&self) -> &[u32] {
        &self.down
    }

    /// Takes a shard's number, or with a table a node's index.
    pub(crate) fn is_down(&self, index: u32) -> bool {
        self.down.binary_search(&index).is_ok()
    }

    /// The table, and the indexes of its nodes that are down.
    pub(crate) fn table(&self) -> Option<(&Arc<Table>, &[u32])> {
        Some((self.fields.table.as_ref()?, &self.down))
    }

    pub(crate) fn mode(&self) -> &'static Mode {
        self.declaration.mode_for(&self.fields.options)
    }

    pub(crate) fn canonical_json(&self) -> Result<String> {
        canonical::json(self.declaration, &self.fields)
    }

    /// False if the algorithm does not have the option.
    pub(crate) fn flag(&self, option: &OptionSpec) -> bool {
        self.value(option) == Some(Literal::Flag(true))
    }

    pub(crate) fn count(&self, option: &OptionSpec) -> u32 {
        match self.value(option) {
            Some(Literal::Count(count)) => count,
            _ => unreachable!("{} declares the count {}", self.algorithm(), option.name),
        }
    }

    /// `None` if the algorithm has no such count with these options.
    pub(crate) fn declared_count(&self, name: &str) -> Option<u32> {
        let option = self.declaration.option(name)?;
        (!self.mode().refuses.contains(&name)).then(|| self.count(option))
    }

    /// The value of a text or a choice.
    pub(crate) fn text(&self, option: &OptionSpec) -> &str {
        match self.value(option) {
            Some(Literal::Text(text)) => text,
            _ => unreachable!("{} declares the text {}", self.algorithm(), option.name),
        }
    }

    /// The choices of an option that takes lists. There is at least one.
    pub(crate) fn choices(&self, option: &OptionSpec) -> Vec<&str> {
        match self.value(option) {
            Some(Literal::List(choices)) => choices.iter().map(String::as_str).collect(),
            _ => vec![self.text(option)],
        }
    }

    /// The value that was given, or else the algorithm's default.
    fn value(&self, option: &OptionSpec) -> Option<Literal<'_>> {
        match self.fields.options.get(option.name) {
            Some(given) => Some(given.literal()),
            None => Some(
                self.mode()
                    .default_of(self.declaration.option(option.name)?),
            ),
        }
    }
}
