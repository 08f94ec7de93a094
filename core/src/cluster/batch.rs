//! One route for many keys: which of them to read at each home, and which to write.

use std::fmt;
use std::sync::Arc;

use smallvec::SmallVec;

use super::grouping::{NO_HOME, add_groups};
use super::route::check_replicas;
use super::view::{Side, View};
use super::{Cluster, OpenRoute, thread_number};
use crate::error::memory;
use crate::key::PlainKey;
use crate::{Error, Keys, Phase, Result};

/// A home for each key of a batch, or [`NO_HOME`].
type Column = Vec<u32>;

/// The column to read, and then each one to write.
type Columns = SmallVec<[Column; 4]>;

impl Cluster {
    /// Opens one route for the keys of a pipeline or an `MGET`, from one document. Keep it until the
    /// request has ended.
    ///
    /// Fails as [`route`](Self::route) does for the first key that fails, with that key's index.
    pub fn route_many(&self, keys: &(impl Keys + ?Sized)) -> Result<BatchRoute<'_>> {
        self.route_many_with_replicas(keys, 1)
    }

    /// [`route_many`](Self::route_many) for keys that are kept on this many nodes, as in
    /// [`route_with_replicas`](Self::route_with_replicas).
    pub fn route_many_with_replicas(
        &self,
        keys: &(impl Keys + ?Sized),
        replicas: usize,
    ) -> Result<BatchRoute<'_>> {
        self.require_columns(keys.column_count())?;
        // The keys are read with no lock held, so that a large batch holds up no other thread.
        let mut view = None;
        let counter = self.stripes.open(thread_number(), |current| {
            view = Some(Arc::clone(current));
            check_replicas(current, replicas)
        })?;
        let view = view.expect("the route was opened");
        // From here on, an error or a panic drops the route, which closes it.
        let mut route = BatchRoute {
            cluster: self,
            open: OpenBatch {
                counter,
                epoch: view.epoch,
                maps: Vec::new(),
            },
        };
        if u32::try_from(keys.count()).is_err() {
            let most = u32::MAX;
            return Err(Error::limit(format_args!(
                "a route has at most {most} keys"
            )));
        }
        let at_once = with_one_owner(&view, keys, replicas).or_else(|| from_rows(&view, keys));
        let columns = match at_once {
            Some(columns) => columns,
            None => key_by_key(&view, keys, replicas)?,
        };
        route.open.maps = maps(&columns, view.homes.len())?;
        Ok(route)
    }
}

/// The common case, by the routers' own batch calls. It gives up at any key that fails, and leaves
/// it to [`key_by_key`] to say which key is the first, and why.
fn with_one_owner(view: &View, keys: &(impl Keys + ?Sized), replicas: usize) -> Option<Columns> {
    let owners = |side: &Side| {
        let mut nodes = memory::zeroed(keys.count()).ok()?;
        let is_routed = side.has_one_owner(replicas)
            && (side.router.node_index_many_into(keys, &mut nodes, 1)).is_ok();
        is_routed.then_some(nodes)
    };
    let copy = |column: &[u32]| memory::copy_slice(column).ok();
    let mut old = owners(&view.from)?;
    let Some(to) = &view.to else {
        view.from.nodes_to_homes(&mut old).then_some(())?;
        return Some(Columns::from_iter([copy(&old)?, old]));
    };
    let mut new = owners(to)?;
    if let Some(fence) = &view.fence {
        for (owner, &new) in old.iter_mut().zip(&new) {
            let node = match fence.has_moved(*owner) {
                true => to.nodes[new as usize],
                false => view.from.nodes[*owner as usize],
            };
            *owner = node.is_up.then_some(node.home)?;
        }
        return Some(Columns::from_iter([copy(&old)?, old]));
    }
    let (are_old_up, are_new_up) = (
        view.from.nodes_to_homes(&mut old),
        to.nodes_to_homes(&mut new),
    );
    let read = match view.phase {
        Phase::Switch => copy(are_new_up.then_some(&new)?)?,
        _ => copy(are_old_up.then_some(&old)?)?,
    };
    for (new, old) in new.iter_mut().zip(&old) {
        *new = if new == old { NO_HOME } else { *new };
    }
    Some(Columns::from_iter([read, old, new]))
}

/// As [`with_one_owner`], for a steady table whose rows have several owners.
fn from_rows(view: &View, keys: &(impl Keys + ?Sized)) -> Option<Columns> {
    let side = &view.from;
    let serving = side.router.serving().filter(|_| view.to.is_none())?;
    let entries = side.router.entry_many(keys).ok()?;
    let empty = |_| empty_column(entries.len()).ok();
    let mut columns: Columns = (0..=side.longest_row?).map(empty).collect::<Option<_>>()?;
    let (read, writes) = columns.split_first_mut()?;
    for (index, &entry) in entries.iter().enumerate() {
        read[index] = side.nodes[serving.node_if_up(entry)? as usize].home;
        let mut written = 0;
        for &owner in serving.owners(entry) {
            let home = side.nodes[owner as usize].home;
            // Several nodes may have one home.
            if writes[..written].iter().all(|round| round[index] != home) {
                writes[written][index] = home;
                written += 1;
            }
        }
    }
    Some(columns)
}

fn empty_column(key_count: usize) -> Result<Column> {
    let mut column = memory::with_capacity(key_count)?;
    column.resize(key_count, NO_HOME);
    Ok(column)
}

fn key_by_key(view: &View, keys: &(impl Keys + ?Sized), replicas: usize) -> Result<Columns> {
    let mut columns = Columns::new();
    for index in 0..keys.count() {
        let mut route = OpenRoute::default();
        let filled = PlainKey::at(keys, index, |key| route.fill(view, key, replicas));
        filled.flatten().map_err(|error| error.at_index(index))?;
        for (number, &home) in route.read()[..1].iter().chain(route.write()).enumerate() {
            if number == columns.len() {
                columns.push(empty_column(keys.count())?);
            }
            columns[number][index] = home;
        }
    }
    Ok(columns)
}

fn maps(columns: &[Column], home_count: usize) -> Result<Vec<u32>> {
    let most_words = |column: &Column| 1 + column.len() + 2 * column.len().min(home_count);
    let mut words = memory::with_capacity(columns.iter().map(most_words).sum::<usize>().max(1))?;
    let read = columns.first().map_or(&[][..], |read| read);
    add_groups(read, home_count, &mut words)?;
    let read_words = words.len();
    let has_keys = |column: &&Column| column.iter().any(|&home| home != NO_HOME);
    for write in columns.iter().skip(1).filter(has_keys) {
        match write == read {
            true => words.extend_from_within(..read_words),
            false => add_groups(write, home_count, &mut words)?,
        }
    }
    Ok(words)
}

/// A batch's route as numbers, for a binding to wrap.
#[derive(Default)]
pub struct OpenBatch {
    /// The number to close it with, as a route of one key is closed.
    pub counter: u32,
    /// The epoch of its document.
    pub epoch: u64,
    /// The map to read, and then each one to write. A map is its count of homes, and then for each
    /// home its number, its count of keys, and their positions.
    pub maps: Vec<u32>,
}

impl OpenBatch {
    /// The map to read.
    pub fn read(&self) -> Groups<'_> {
        Groups::first_of(&self.maps)
    }

    /// The maps to write, in order.
    pub fn write(&self) -> impl Iterator<Item = Groups<'_>> {
        std::iter::successors(self.read().next_map(), Groups::next_map)
    }
}

/// The numbers of one map's homes, each with the positions of its keys.
#[derive(Clone)]
pub struct Groups<'a> {
    homes_left: usize,
    words: &'a [u32],
}

impl<'a> Groups<'a> {
    fn first_of(maps: &'a [u32]) -> Self {
        Self {
            homes_left: maps[0] as usize,
            words: &maps[1..],
        }
    }

    fn next_map(&self) -> Option<Self> {
        let mut rest = self.clone();
        rest.by_ref().for_each(drop);
        (!rest.words.is_empty()).then(|| Self::first_of(rest.words))
    }
}

impl<'a> Iterator for Groups<'a> {
    type Item = (u32, &'a [u32]);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        self.homes_left = self.homes_left.checked_sub(1)?;
        let (home, key_count) = (self.words[0], self.words[1] as usize);
        let positions;
        (positions, self.words) = self.words[2..].split_at(key_count);
        Some((home, positions))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.homes_left, Some(self.homes_left))
    }
}

impl ExactSizeIterator for Groups<'_> {}

/// Where one request reads and writes its keys. Until it is dropped, it holds the cluster's
/// [`settled_epoch`](Cluster::settled_epoch) at its own epoch.
///
/// ```
/// let cluster = shardwise::Cluster::from_json(r#"{"nodes": ["a", "b", "c"]}"#)?;
/// let keys = ["user:1", "user:2", "user:3"];
/// for (home, positions) in cluster.route_many(&keys)?.read() {
///     for &position in positions {
///         assert_eq!(&cluster.route(keys[position as usize])?.read()[0], home);
///     }
/// }
/// # Ok::<(), shardwise::Error>(())
/// ```
#[must_use = "a route must stay open until its request has ended"]
pub struct BatchRoute<'a> {
    cluster: &'a Cluster,
    open: OpenBatch,
}

impl BatchRoute<'_> {
    /// Each home to read from, with the positions of its keys in the batch. Every key is there once.
    pub fn read(&self) -> impl ExactSizeIterator<Item = (&str, &[u32])> {
        self.named(self.open.read())
    }

    /// Rounds of writes, each like [`read`](Self::read). The homes of one round may be written at
    /// once. Finish a round before you begin the next, and acknowledge after the last.
    pub fn write(&self) -> impl Iterator<Item = impl ExactSizeIterator<Item = (&str, &[u32])>> {
        self.open.write().map(|round| self.named(round))
    }

    /// The epoch of the document that the route came from.
    pub fn epoch(&self) -> u64 {
        self.open.epoch
    }

    fn named<'a>(&'a self, map: Groups<'a>) -> impl ExactSizeIterator<Item = (&'a str, &'a [u32])> {
        map.map(|(home, positions)| (self.cluster.home_names.get(home), positions))
    }
}

/// For a binding, which must then pass the counter to `close_route` once.
impl From<BatchRoute<'_>> for OpenBatch {
    fn from(mut route: BatchRoute<'_>) -> Self {
        let open = std::mem::take(&mut route.open);
        std::mem::forget(route);
        open
    }
}

impl Drop for BatchRoute<'_> {
    fn drop(&mut self) {
        self.cluster.close_route(self.open.counter);
    }
}

impl fmt::Debug for BatchRoute<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        (formatter.debug_struct("BatchRoute"))
            .field("read", &Vec::from_iter(self.read()))
            .field("write", &Vec::from_iter(self.write().map(Vec::from_iter)))
            .field("epoch", &self.epoch())
            .finish()
    }
}
