//! Jump: Lamping and Veach, "A Fast, Minimal Memory, Consistent Hash Algorithm" (arXiv 1406.2294).
//! About ln(n) steps a key, and no memory. The steps are in `kernel`.

use std::ops::ControlFlow;

use super::{COMMON_OPTIONS, Placement, Probe, Visit, rehashed};
use crate::algorithm::{Members, Spec};
use crate::kernel;
use crate::limits::MAX_SHARDS;
use crate::live::Live;

pub(crate) const SPEC: Spec = Spec {
    name: "jump",
    members: Members::Numbered { max: MAX_SHARDS },
    options: COMMON_OPTIONS,
    settle: |_| Ok(()),
    build: |topology| {
        Ok(Box::new(Jump {
            shards: topology.shard_count(),
        }))
    },
};

struct Jump {
    shards: u32,
}

impl Placement for Jump {
    fn first(&self, probe: Probe<'_>) -> u32 {
        kernel::jump(probe.hash, self.shards)
    }

    fn first_many(&self, hashes: &[u64], out: &mut [u32]) {
        kernel::jump_many(hashes, self.shards, out);
    }

    fn walk(&self, probe: Probe<'_>, live: &Live, visit: &mut Visit<'_>) -> ControlFlow<()> {
        rehashed::walk(
            probe.hash,
            |hash| kernel::jump(hash, self.shards),
            live,
            visit,
        )
    }
}
