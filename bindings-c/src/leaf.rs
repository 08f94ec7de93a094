//! Functions that the Go module calls with no cgo transition, on a guarded stack that it keeps for
//! each thread.
//!
//! Go cannot stop that thread meanwhile. So each takes a bounded time, and does not block,
//! allocate, panic or call back. Go sends any other work through cgo.

use shardwise::Key;

use crate::cluster::ClusterHandle;
use crate::go_key::Form;
use crate::router::Handle;

/// The least stack that [`look_up`] may be given, which is a whole thread's on musl. Built with no
/// optimisation, it takes under a tenth of this.
const STACK_BYTES: usize = 128 << 10;
const LONGEST_KEY: u64 = 256;
const NO_ANSWER: i64 = -1;

type LookUp = unsafe extern "C" fn(Option<&Handle>, i64, Form, *const u8, u64) -> i64;
type CloseRoute = extern "C" fn(&ClusterHandle, i64) -> i64;

/// Gives the lookup's address, or none if the caller has too little stack for it.
#[unsafe(no_mangle)]
extern "C" fn shardwise_private_leaf(stack_bytes: usize) -> Option<LookUp> {
    (stack_bytes >= STACK_BYTES).then_some(look_up)
}

/// As above, for [`close_route`].
#[unsafe(no_mangle)]
extern "C" fn shardwise_private_leaf_close(stack_bytes: usize) -> Option<CloseRoute> {
    (stack_bytes >= STACK_BYTES).then_some(close_route)
}

extern "C" fn close_route(cluster: &ClusterHandle, counter: i64) -> i64 {
    match cluster.0.close_route_at_once(counter as u32) {
        true => 0,
        false => NO_ANSWER,
    }
}

/// Asks the router. If there is no router, it uses Jump with the count `shards`. `word` is the
/// count of the bytes, or the integer.
///
/// # Safety
/// With a form of bytes, `word` of them can be read at `bytes`.
unsafe extern "C" fn look_up(
    router: Option<&Handle>,
    shards: i64,
    form: Form,
    bytes: *const u8,
    word: u64,
) -> i64 {
    let answer = match form {
        Form::BYTES | Form::BYTES_TO_NODE if (1..=LONGEST_KEY).contains(&word) => {
            // SAFETY: the caller vouches for these bytes, and there are some, so the pointer is not null.
            let key = unsafe { std::slice::from_raw_parts(bytes, word as usize) };
            place(router, shards, key, form.is_to_node())
        }
        Form::SIGNED | Form::SIGNED_TO_NODE => {
            place(router, shards, word.cast_signed(), form.is_to_node())
        }
        Form::UNSIGNED | Form::UNSIGNED_TO_NODE => place(router, shards, word, form.is_to_node()),
        _ => None,
    };
    answer.map_or(NO_ANSWER, i64::from)
}

#[inline(always)]
fn place(router: Option<&Handle>, shards: i64, key: impl Key, to_node: bool) -> Option<u32> {
    match router {
        Some(handle) => handle.look_up_on_small_stack(key, to_node),
        // A count is checked here, since making its error would allocate.
        None if (1..=i32::MAX.into()).contains(&shards) => {
            shardwise::shard(key, shards as u32).ok()
        }
        None => None,
    }
}

#[cfg(all(test, target_os = "linux", target_arch = "x86_64"))]
#[path = "../../core/tests/suite/support/heap.rs"]
mod heap;

#[cfg(all(test, target_os = "linux", target_arch = "x86_64"))]
mod tests {
    use std::arch::asm;

    use shardwise::Router;
    use shardwise::internal::Kernel;

    use super::*;

    const PAINT: u128 = 0x5a5a_5a5a_5a5a_5a5a_5a5a_5a5a_5a5a_5a5a;

    /// Calls the lookup on a painted stack. Gives its answer, and how deep the paint was touched.
    fn measured(router: Option<&Handle>, form: Form, key: &[u8], word: u64) -> (i64, usize) {
        let mut stack = vec![PAINT; 4096];
        let (top, router) = (
            stack.as_mut_ptr_range().end,
            router.map_or(std::ptr::null(), std::ptr::from_ref),
        );
        let mut answer = 0;
        // SAFETY: the arguments are where the C ABI wants them, the new stack is aligned and far larger
        // than the call needs, and r12, which the callee preserves, brings the old one back.
        let ((), usage) = heap::watched(|| unsafe {
            asm!(
                "mov r12, rsp", "mov rsp, {top}", "call rax", "mov rsp, r12",
                top = in(reg) top, out("r12") _, inout("rax") look_up as LookUp as usize as i64 => answer,
                in("rdi") router, in("rsi") 1024i64, in("edx") form.0, in("rcx") key.as_ptr(), in("r8") word,
                clobber_abi("C"),
            );
        });
        assert_eq!(usage.allocations, 0);
        (
            answer,
            16 * stack.iter().skip_while(|&&word| word == PAINT).count(),
        )
    }

    #[test]
    fn a_lookup_keeps_within_its_stack_and_takes_no_heap() {
        let named = |algorithm: &str, count: u32, weight: &str| {
            let nodes = (0..count).map(|n| {
                format!(
                    r#"{{"name": "{n}" {}}}"#,
                    if n % 2 == 1 { weight } else { "" }
                )
            });
            format!(
                r#"{{"algorithm": "{algorithm}", "nodes": [{}]}}"#,
                Vec::from_iter(nodes).join(",")
            )
        };
        let mut topologies = vec![
            r#"{"shards": 2, "nodes": ["a"], "table": [{"shards": "0-1", "nodes": ["a"]}]}"#
                .to_owned(),
            r#"{"nodes": ["a", "b"], "pins": {"\u0001": "b"}}"#.to_owned(),
        ];
        for algorithm in shardwise::Algorithm::ALL {
            topologies.extend([3, 300].into_iter().flat_map(|count| {
                ["", r#", "weight": 2"#].map(|weight| named(algorithm.name(), count, weight))
            }));
        }
        let routers = topologies
            .iter()
            .filter_map(|json| Router::from_json(json).ok());
        let handles = Vec::from_iter(routers.map(|router| Handle::new(router).unwrap()));
        let (mut deepest, mut answered) = (0, 0);
        for kernel in Kernel::supported() {
            kernel.select().unwrap();
            for handle in handles.iter().map(Some).chain([None]) {
                for length in 0..=LONGEST_KEY + 1 {
                    let (key, number) = (
                        vec![length as u8; length as usize],
                        shardwise::xxh64(length) >> (length % 64),
                    );
                    for (form, word) in [
                        (Form::BYTES, length),
                        (Form::BYTES_TO_NODE, length),
                        (Form::SIGNED, !number),
                        (Form::UNSIGNED, number),
                        (Form::SIGNED_TO_NODE, !number),
                        (Form::UNSIGNED_TO_NODE, number),
                    ] {
                        let (answer, depth) = measured(handle, form, &key, word);
                        (deepest, answered) = (
                            deepest.max(depth),
                            answered + usize::from(answer != NO_ANSWER),
                        );
                    }
                }
            }
        }
        assert!(
            answered > 10_000 && deepest <= STACK_BYTES / 4,
            "{answered} answers, {deepest} bytes"
        );
    }
}
