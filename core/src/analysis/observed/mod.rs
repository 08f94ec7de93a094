//! Observed placements: keys, and the homes where a running system really put them.

mod arrivals;
mod binomial;
mod bounds;
mod candidate;
mod chance;
mod confirm;
mod counts;
mod differences;
mod homes;
mod identify;
mod ids;
mod judgement;
mod labels;
mod limits;
mod patterns;
mod refine;
mod report;
mod sample;
mod sample_keys;
mod scorer;
mod search;
mod servers;
mod text;
mod variants;
mod verify;
mod weights;

pub use confirm::{Confirm, identify};
pub use homes::KnownHomes;
pub use identify::Identify;
pub use report::{Finding, IdentifyReport, Misplaced, OtherTopology, VerifyReport};
pub use verify::{Verify, verify};
