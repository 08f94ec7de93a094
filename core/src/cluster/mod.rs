//! What a running service holds: the document in force, what is down, and the requests under way.

mod batch;
mod document;
mod fence;
#[allow(unsafe_code)]
#[cfg_attr(any(not(unix), miri), allow(dead_code, reason = "nothing forks there"))]
mod fork;
mod grouping;
mod homes;
mod lease;
mod route;
mod steps;
mod stripes;
mod view;

use std::collections::HashSet;
use std::fmt;
use std::sync::atomic::{AtomicUsize, Ordering};
// `stripes.rs` takes its lock from here, so that a test can give it a model checker's instead.
use std::sync::{Arc, Mutex, MutexGuard};

pub use batch::{BatchRoute, Groups, OpenBatch};
pub use document::ClusterDocument;
pub use fork::ForkSafeCluster;
pub use homes::{Homes, names_and_homes, note_on_new_homes};
pub use lease::Lease;
pub use route::{OpenRoute, Route};
pub use steps::Step;

use crate::error::hints::suggestion;
use crate::error::memory;
use crate::error::quoting::quoted;
use crate::{Error, Phase, Result, Router, convert};
use homes::{HomeNames, HomeNumbers};
use lease::OpenLeases;
use stripes::{Stripes, lock};
use view::View;

/// Threads beyond this many share a lock with another.
const STRIPE_COUNT: usize = 64;

/// A topology that can change under load, without a lost write.
///
/// A service keeps one for as long as it runs, shares it among its threads, and passes
/// [`update`](Self::update) the cluster's document whenever that may have changed. It does no I/O,
/// and has no thread or clock.
///
/// A *home* is what a service connects to: a node's address, or its name if it has none.
///
/// ```
/// use shardwise::Cluster;
///
/// let cluster = Cluster::from_json(r#"{"epoch": 1, "nodes": ["a"]}"#)?;
/// let before = cluster.route("user:123")?;
///
/// cluster.update(r#"{"epoch": 2, "phase": "copy", "from": {"nodes": ["a"]}, "to": {"nodes": ["b"]}}"#)?;
/// let route = cluster.route("user:123")?;
/// assert_eq!(&route.read()[0], "a");
/// assert_eq!(Vec::from_iter(route.write()), ["a", "b"]);
///
/// assert_eq!(cluster.settled_epoch(), 1);
/// drop(before);
/// assert_eq!(cluster.settled_epoch(), 2);
/// # Ok::<(), shardwise::Error>(())
/// ```
pub struct Cluster {
    stripes: Box<Stripes<View, STRIPE_COUNT>>,
    home_names: HomeNames,
    loads: Mutex<OpenLeases>,
    /// Held while a view is built, and never by a call that routes.
    settings: Mutex<Settings>,
}

/// What the view in force was built from.
struct Settings {
    text: Vec<u8>,
    document: ClusterDocument,
    own_down: HashSet<String>,
    home_numbers: HomeNumbers,
}

impl Cluster {
    /// Builds a cluster from a topology with named nodes, or from a migration between two.
    pub fn from_json(json: impl AsRef<[u8]>) -> Result<Self> {
        let text = json.as_ref();
        let document = ClusterDocument::from_json(text)?;
        let home_names = HomeNames::default();
        let mut settings = Settings {
            text: memory::copy_slice(text)?,
            document,
            own_down: HashSet::new(),
            home_numbers: HomeNumbers::default(),
        };
        let number = |home: &str| settings.home_numbers.number(home, &home_names);
        let view = View::new(&settings.document, &settings.own_down, number)?;
        Ok(Self {
            stripes: Box::new(Stripes::new(view.epoch, Arc::new(view))),
            home_names,
            loads: Mutex::default(),
            settings: Mutex::new(settings),
        })
    }

    /// Takes a later document, and says whether anything changed. After an error, the last good
    /// document is still in force. No call that routes waits while the new one is built.
    ///
    /// An earlier epoch, or the same one with other content, is
    /// [`StaleEpoch`](crate::ErrorCode::StaleEpoch). While both have epoch 0, any document is taken.
    /// A fenced document with an earlier epoch changes nothing and is no error, so each thread may
    /// pass whatever a home replied.
    pub fn update(&self, json: impl AsRef<[u8]>) -> Result<bool> {
        let (text, settings) = (json.as_ref(), &mut *lock(&self.settings));
        if text == settings.text {
            return Ok(false);
        }
        let document = ClusterDocument::from_json(text)?;
        let text = memory::copy_slice(text)?;
        let is_change = document.replaces(&settings.document)?;
        if is_change {
            self.publish(&document, &settings.own_down, &mut settings.home_numbers)?;
            let homes: HashSet<&str> = document.homes().collect();
            settings.own_down.retain(|home| homes.contains(&**home));
            settings.document = document;
        }
        settings.text = text;
        Ok(is_change)
    }

    /// Replaces this process's own list of homes that are down, which adds to the document's and
    /// outlasts [`update`](Self::update).
    ///
    /// With no shard table, migration or fence, their keys go to the next choice, which can serve
    /// stale values. Use that only where any node can serve any key.
    pub fn set_down(&self, homes: impl IntoIterator<Item: AsRef<str>>) -> Result<()> {
        let homes: Vec<_> = homes.into_iter().collect();
        let settings = &mut *lock(&self.settings);
        let known: HashSet<&str> = settings.document.homes().collect();
        let checked = homes.iter().map(|home| match home.as_ref() {
            home if known.contains(home) => Ok(home.to_owned()),
            home => Err(unknown_home(home, &settings.document)),
        });
        let down = checked.collect::<Result<_>>()?;
        if down != settings.own_down {
            self.publish(&settings.document, &down, &mut settings.home_numbers)?;
            settings.own_down = down;
        }
        Ok(())
    }

    /// The epoch of the document in force.
    pub fn epoch(&self) -> u64 {
        self.stripes.epoch()
    }

    /// The lowest epoch of any open route, or else [`epoch`](Self::epoch). A service reports this,
    /// and a migration goes on only when every service has reached the document's epoch.
    pub fn settled_epoch(&self) -> u64 {
        self.stripes.settled_epoch()
    }

    /// Sixteen hexadecimal digits that stand for the document in force. A service reports this with
    /// its [`settled_epoch`](Self::settled_epoch), since two documents can have one epoch.
    pub fn fingerprint(&self) -> String {
        self.view().fingerprint.clone()
    }

    /// How far a migration has come.
    pub fn phase(&self) -> Phase {
        self.view().phase
    }

    /// The homes of the topology, or of both in a migration, each once.
    pub fn homes(&self) -> Vec<&str> {
        let name = |&home: &u32| self.home_names.get(home);
        self.view().homes.iter().map(name).collect()
    }

    /// The router that serves reads, with this process's own list among what is down. In a handoff
    /// it is the old one until every home has handed over, so only a route finds a key's home.
    pub fn router(&self) -> Router {
        self.view().reading().router.clone()
    }

    /// What `ask` gives for the topology, or for both of a migration if it gives them the same. Not a
    /// stable interface.
    #[doc(hidden)]
    pub fn agreed<T: PartialEq>(&self, ask: impl Fn(&Router) -> T) -> Option<T> {
        self.stripes.read(thread_number(), |view| {
            let answer = ask(&view.from.router);
            (view.to.iter().all(|to| ask(&to.router) == answer)).then_some(answer)
        })
    }

    /// Roughly the memory held, for a binding to report to its collector. Not a stable interface.
    #[doc(hidden)]
    pub fn heap_bytes(&self) -> usize {
        let view = self.view();
        let sides = [&view.from].into_iter().chain(&view.to);
        size_of_val(&*self.stripes)
            + sides
                .map(|side| side.router.whole_heap_bytes())
                .sum::<usize>()
    }

    /// Refuses a tuple that the `key_type` has no columns for.
    #[inline(always)]
    fn require_columns(&self, count: Option<usize>) -> Result<()> {
        count.map_or(Ok(()), |count| {
            convert::require_columns(count, self.agreed(Router::key_column_count).flatten())
        })
    }

    fn view(&self) -> Arc<View> {
        self.stripes.current()
    }

    fn publish(
        &self,
        document: &ClusterDocument,
        own_down: &HashSet<String>,
        numbers: &mut HomeNumbers,
    ) -> Result<()> {
        let number = |home: &str| numbers.number(home, &self.home_names);
        let view = View::new(document, own_down, number)?;
        self.stripes.publish(view.epoch, Arc::new(view));
        Ok(())
    }
}

impl fmt::Debug for Cluster {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let view = self.view();
        let (epoch, phase, homes) = (view.epoch, view.phase, view.homes.len());
        write!(formatter, "Cluster(epoch={epoch}, {phase}, homes={homes})")
    }
}

/// Threads are numbered as they first ask, so that those of one pool get different stripes.
#[inline]
fn thread_number() -> usize {
    static THREADS_SEEN: AtomicUsize = AtomicUsize::new(0);
    thread_local!(static NUMBER: usize = THREADS_SEEN.fetch_add(1, Ordering::Relaxed));
    NUMBER.with(|&number| number)
}

fn unknown_home(home: &str, document: &ClusterDocument) -> Error {
    let mut nodes = document.routers().flat_map(homes::names_and_homes);
    let hint = match nodes.find(|&(name, _)| name == home) {
        Some((_, address)) => format!("; that node's home is its address, {}", quoted(address)),
        None => suggestion(home, document.homes()),
    };
    Error::topology(format_args!("down: unknown home {}{hint}", quoted(home)))
}
