//! Checks a topology, and prices a change of topology, on real keys.
//!
//! [`check`] and [`plan`] take all the keys at once; [`Check`] and [`Plan`] take them in batches.
//! Reports print as text, and serialize to the JSON of the `shardwise` command.
//!
//! ```
//! use shardwise::analysis::{self, GeneratedKeys, Verdict};
//! use shardwise::{Router, Topology};
//!
//! let keys = GeneratedKeys::default();
//! let old = Router::new(Topology::nodes(["a", "b", "c"]))?;
//! assert_eq!(analysis::check(&old, &keys)?.verdict, Verdict::Pass);
//!
//! let plan = analysis::plan(&old, &old.with_nodes(["d"])?, &keys)?;
//! assert!((plan.moved_share - 0.25).abs() < 0.01);
//! assert!(plan.flows.iter().all(|flow| flow.to.to_string() == "d"));
//! # Ok::<(), shardwise::Error>(())
//! ```

mod advice;
mod balance;
mod check;
mod copies;
mod counter;
#[doc(hidden)]
pub mod format;
mod generated;
mod hottest;
mod lookup;
mod movement;
mod observed;
mod pin_advice;
mod places;
mod plan;
mod table;
mod text;
mod traffic;

use serde::Serialize;

use crate::{Keys, Result, Router};

pub use balance::{Balance, Load};
pub use check::{Check, CheckBatch, CheckPlacer, CheckReport, Verdict};
pub use copies::{Copies, ZoneLoad};
pub use generated::GeneratedKeys;
#[doc(hidden)]
pub use lookup::{key_weight, parse_hash};
pub use movement::{Movement, Trial};
#[doc(hidden)]
pub use observed::KnownHomes;
pub use observed::{
    Confirm, Finding, Identify, IdentifyReport, Misplaced, OtherTopology, Verify, VerifyReport,
    identify, verify,
};
pub use places::Place;
pub use plan::{
    Flow, MovedCopies, MovedRange, MovedRanges, MovedWeight, NodeChange, PinChange, Plan,
    PlanBatch, PlanPlacer, PlanReport, Renumbered,
};
#[doc(hidden)]
pub use plan::{ring_arcs, ring_bits};
pub use table::{DroppedCopy, Holding, NewCopy, TablePlan, TableReport};
pub use traffic::{Hot, Traffic, TrafficLoad};

/// Tests balance, monotonicity and minimal disruption on `keys`.
pub fn check(router: &Router, keys: &(impl Keys + ?Sized)) -> Result<CheckReport> {
    let mut check = Check::new(router)?;
    check.add(keys)?;
    check.report()
}

/// Counts the `keys` that move from `old` to `new`, and where they go.
pub fn plan(old: &Router, new: &Router, keys: &(impl Keys + ?Sized)) -> Result<PlanReport> {
    let mut plan = Plan::new(old, new)?;
    plan.add(keys)?;
    Ok(plan.into_report())
}

/// Which topology a report is about.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// The algorithm's name.
    pub algorithm: &'static str,
    /// All shards, live or not.
    pub shards: u32,
    /// The shards that take keys without a pin.
    pub live: u32,
    /// Whether the shards are named nodes.
    pub named: bool,
    /// As [`Router::fingerprint`].
    pub fingerprint: String,
    /// The nodes of its table, if it has one.
    #[serde(skip)]
    table_nodes: Option<usize>,
    /// The shards that are dedicated nodes.
    #[serde(skip)]
    dedicated: u32,
    #[serde(skip)]
    pins: usize,
}

impl Summary {
    fn of(router: &Router) -> Self {
        Self {
            algorithm: router.algorithm().name(),
            shards: router.shard_count(),
            live: router.live_count(),
            named: !router.document().nodes().is_empty(),
            table_nodes: router.has_table().then_some(router.nodes().len()),
            dedicated: router.shard_count() - router.document().shard_count(),
            pins: router.document().fields().pins.len(),
            fingerprint: router.fingerprint().to_owned(),
        }
    }
}
