//! Jump: Lamping and Veach, "A Fast, Minimal Memory, Consistent Hash Algorithm" (arXiv 1406.2294).
//! About ln(n) steps a key, and no memory. The steps are in `kernel`.

use std::ops::ControlFlow;

use crate::error::limits::MAX_SHARDS;
use crate::kernel;
use crate::placement::{Live, Placement, Probe, Spec, Visit, rehashed};
use crate::topology::{Declaration, Down, HASH_TAGS, Members, Mode, Weights};

const DECLARATION: Declaration = Declaration {
    options: &[HASH_TAGS],
    ..Declaration::new(
        "jump",
        Members::Numbered { max: MAX_SHARDS },
        Mode::new(Weights::None, Down::Taken),
    )
};

pub(crate) const SPEC: Spec = Spec::new(DECLARATION, |document| {
    let shards = document.shard_count();
    Ok(Box::new(Jump { shards }))
});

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
