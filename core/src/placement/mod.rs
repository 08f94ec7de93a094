//! What an algorithm implements, and the parts that several share.

pub(crate) mod circle;
pub(crate) mod estimates;
mod interface;
mod live;
pub(crate) mod logarithm;
pub(crate) mod one_choice;
pub(crate) mod ranked;
pub(crate) mod rehashed;
mod spec;
pub(crate) mod steps;

pub(crate) use interface::{
    BlockPlacement, KeyHash, NamedHash, Placement, Probe, RingPoints, Visit,
};
pub(crate) use live::Live;
pub(crate) use spec::{GivenRanges, Spec};
