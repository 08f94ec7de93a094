//! What the bindings ask of a router beyond its API. Not a stable interface.

use super::{Parts, Pins, Router};
use crate::Node;
use crate::key::typed::KeyType;
use crate::table::Serving;

#[doc(hidden)]
impl Router {
    /// The weight of each of the [`nodes`](Self::nodes).
    pub fn node_weights(&self) -> impl ExactSizeIterator<Item = f64> {
        let nodes = self.document().fields().node_list();
        nodes.iter().map(Node::chosen_weight)
    }

    /// The zone of each of the [`nodes`](Self::nodes).
    pub fn node_zones(&self) -> impl ExactSizeIterator<Item = Option<&str>> + Clone {
        let nodes = self.document().fields().node_list();
        nodes.iter().map(|node| node.zone.as_deref())
    }

    /// What is down, ascending: indexes of nodes, or shard numbers if the topology is a count.
    pub fn down_indexes(&self) -> &[u32] {
        self.document().down()
    }

    /// How many columns a key has, if the topology gives keys a type.
    #[inline]
    pub fn key_column_count(&self) -> Option<usize> {
        Some(self.encoding()?.columns.len())
    }

    /// Whether this column of a key, counted from 0, is a UUID.
    pub fn is_uuid_column(&self, column: usize) -> bool {
        (self.encoding()).is_some_and(|it| it.columns.get(column) == Some(&KeyType::Uuid))
    }

    /// Roughly the memory that making this router took, for a binding to report to its collector.
    /// A ring that [`with_down`](Self::with_down) shares counts only for the router that built it.
    pub fn heap_bytes(&self) -> usize {
        match self.0.shares_placement {
            true => self.bytes_beside_placement(),
            false => self.whole_heap_bytes(),
        }
    }

    /// As [`heap_bytes`](Self::heap_bytes), with a shared ring too.
    pub(crate) fn whole_heap_bytes(&self) -> usize {
        self.bytes_beside_placement() + self.0.placement.heap_bytes()
    }

    fn bytes_beside_placement(&self) -> usize {
        let parts = &*self.0;
        // Names stand in the JSON, the document and the list of names.
        size_of::<Parts>()
            + 3 * parts.json.len()
            + parts.serving.as_ref().map_or(0, Serving::heap_bytes)
            + parts.pins.as_ref().map_or(0, Pins::heap_bytes)
            + 2 * size_of_val(&*parts.document.fields().pins)
            + 2 * size_of_val(parts.document.fields().node_list())
            + size_of_val(&*parts.document.fields().down)
    }
}
