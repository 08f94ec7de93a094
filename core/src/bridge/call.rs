//! The calls, and what each one does.

use super::{JsonChanges, Reply, set_down_json};
use crate::{Cluster, Error, ErrorCode, Result, Router, convert};

/// A call that a binding makes by its number, which is its place in [`Call::ALL`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Call {
    // These make a router from another. `WithShards` takes a number, and the others take JSON.
    WithNodes,
    WithoutNodes,
    WithDown,
    WithShards,
    Rebalance,

    // These ask a router about itself.
    Summary,
    OwnFingerprint,
    ToJson,
    Nodes,
    /// As `Nodes`, but an error if the topology is only a count.
    Names,
    Addresses,
    Zones,
    Weights,
    Shares,
    /// Indexes of nodes, or shard numbers if the topology is only a count.
    Down,
    LiveCount,
    /// Takes the shard's number.
    Owners,
    /// How many columns its `key_type` has, or 0 if it has none.
    KeyColumns,

    // These change a cluster, and take JSON.
    Update,
    SetDown,

    // These ask a cluster about itself.
    Epoch,
    SettledEpoch,
    Fingerprint,
    Phase,
    Homes,
    Loads,
    Describe,
    RouterJson,
    RouterFingerprint,
    /// As `KeyColumns`, and 0 too if the two sides of a migration differ.
    ClusterKeyColumns,
    /// Roughly the memory that the cluster holds.
    HeapBytes,
    /// The homes in the order of the numbers that routes and leases give. Takes the first number.
    NumberedHomes,
}

/// What a [`Call`] takes. A call ignores the field that it has no use for.
#[derive(Clone, Copy, Default)]
pub struct Argument<'a> {
    pub number: i64,
    pub json: &'a [u8],
}

impl Call {
    pub const ALL: &[Self] = &[
        Self::WithNodes,
        Self::WithoutNodes,
        Self::WithDown,
        Self::WithShards,
        Self::Rebalance,
        Self::Summary,
        Self::OwnFingerprint,
        Self::ToJson,
        Self::Nodes,
        Self::Names,
        Self::Addresses,
        Self::Zones,
        Self::Weights,
        Self::Shares,
        Self::Down,
        Self::LiveCount,
        Self::Owners,
        Self::KeyColumns,
        Self::Update,
        Self::SetDown,
        Self::Epoch,
        Self::SettledEpoch,
        Self::Fingerprint,
        Self::Phase,
        Self::Homes,
        Self::Loads,
        Self::Describe,
        Self::RouterJson,
        Self::RouterFingerprint,
        Self::ClusterKeyColumns,
        Self::HeapBytes,
        Self::NumberedHomes,
    ];

    pub fn numbered(number: usize) -> Result<Self> {
        let message = || format!("a binding made the unknown call {number}");
        (Self::ALL.get(number).copied()).ok_or_else(|| Error::new(ErrorCode::Internal, message()))
    }

    pub fn change_router(self, router: &Router, argument: Argument) -> Result<Router> {
        match self {
            Self::WithNodes => router.with_nodes_json(argument.json),
            Self::WithoutNodes => router.without_nodes_json(argument.json),
            Self::WithDown => router.with_down_json(argument.json),
            Self::WithShards => router.with_shards(convert::shard_count(argument.number.into())?),
            Self::Rebalance => router.rebalance_json(argument.json),
            _ => Err(self.is_not("a change to a router")),
        }
    }

    pub fn ask_router<'a>(self, router: &'a Router, argument: Argument) -> Result<Reply<'a>> {
        let texts = |texts: &'a [String]| Reply::Texts(texts.iter().map(String::as_str).collect());
        Ok(match self {
            Self::Summary => Reply::Summary {
                algorithm: router.algorithm().name(),
                shard_count: router.shard_count(),
                fingerprint: router.fingerprint(),
                description: router.to_string(),
            },
            Self::OwnFingerprint => Reply::Text(router.fingerprint().into()),
            Self::ToJson => Reply::Text(router.to_json().into()),
            Self::Nodes => texts(router.nodes()),
            Self::Names => texts(router.names()?),
            Self::Addresses => {
                Reply::OptionalTexts(router.addresses().iter().map(Option::as_deref).collect())
            }
            Self::Zones => Reply::OptionalTexts(router.node_zones().collect()),
            Self::Weights => Reply::Fractions(router.node_weights().collect()),
            Self::Shares => Reply::Fractions(router.shares()),
            Self::Down => Reply::Numbers(router.down_indexes()),
            Self::LiveCount => Reply::Number(router.live_count().into()),
            Self::KeyColumns => Reply::Number(router.key_column_count().unwrap_or(0) as u64),
            Self::Owners => {
                Reply::Texts(router.owners(convert::shard_number(argument.number.into())?)?)
            }
            _ => return Err(self.is_not("a question for a router")),
        })
    }

    pub fn ask_cluster<'a>(self, cluster: &'a Cluster, argument: Argument) -> Result<Reply<'a>> {
        Ok(match self {
            Self::Update => Reply::Flag(cluster.update(argument.json)?),
            Self::SetDown => set_down_json(cluster, argument.json).map(|()| Reply::Nothing)?,
            Self::Epoch => Reply::Number(cluster.epoch()),
            Self::SettledEpoch => Reply::Number(cluster.settled_epoch()),
            Self::Fingerprint => Reply::Text(cluster.fingerprint().into()),
            Self::Phase => Reply::Text(cluster.phase().name().into()),
            Self::Homes => Reply::Texts(cluster.homes()),
            Self::Loads => Reply::Counts(cluster.loads()),
            Self::Describe => Reply::Text(format!("{cluster:?}").into()),
            Self::RouterJson => Reply::Text(cluster.router().to_json().to_owned().into()),
            Self::RouterFingerprint => {
                Reply::Text(cluster.router().fingerprint().to_owned().into())
            }
            Self::ClusterKeyColumns => {
                let count = cluster.agreed(Router::key_column_count).flatten();
                Reply::Number(count.unwrap_or(0) as u64)
            }
            Self::HeapBytes => Reply::Number(cluster.heap_bytes() as u64),
            Self::NumberedHomes => {
                let numbers = u32::try_from(argument.number).unwrap_or(u32::MAX)..u32::MAX;
                Reply::Texts(numbers.map_while(|home| cluster.home_name(home)).collect())
            }
            _ => return Err(self.is_not("a call on a cluster")),
        })
    }

    fn is_not(self, kind: &str) -> Error {
        Error::new(ErrorCode::Internal, format_args!("{self:?} is not {kind}"))
    }
}
