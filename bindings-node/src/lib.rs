//! The native half of the npm package. Only the JavaScript in `lib/` calls it, and
//! `lib/native.d.cts` describes what it exports. It never runs JavaScript.

mod arguments;
mod ascii_packer;
mod batch;
mod buffer;
mod call;
mod functions;
mod mailbox;
mod router;
mod router_table;
mod text;
mod value;

use std::ffi::CStr;
use std::mem;
use std::ptr::null_mut;
use std::sync::Once;

use napi_sys::{self as sys, napi_callback_info, napi_env, napi_value};

/// Pairs each name with a callback that hands its function to `$run`.
macro_rules! callbacks {
    ($run:path: $($name:literal => $function:path,)*) => {[$({
        unsafe extern "C" fn callback(env: napi_env, info: napi_callback_info) -> napi_value {
            // SAFETY: only Node calls this, with the mailbox as its data.
            unsafe { $run(env, info, $function) }
        }
        ($name, Some(callback as _))
    }),*]};
}

type Export = (&'static CStr, sys::napi_callback);

const LOOKUPS: &[Export] = &callbacks![mailbox::run:
    c"shard" => functions::shard,
    c"routerShard" => router::shard,
    c"nodeIndex" => router::node_index,
];

const CALLS: &[Export] = &callbacks![call::run:
    c"takeError" => call::take_error,
    c"version" => functions::version,
    c"xxh64" => functions::xxh64,
    c"jump" => functions::jump,
    c"panicForTests" => functions::panic_for_tests,
    c"openBatch" => batch::open,
    c"addKeys" => batch::add_keys,
    c"shardBatch" => batch::shard,
    c"routerShardBatch" => batch::router_shard,
    c"nodeIndexBatch" => batch::node_index,
    c"assignBatch" => batch::assign,
    c"closeBatch" => batch::close,
    c"fromJson" => router::from_json,
    c"change" => router::change,
    c"summary" => router::summary,
    c"toJson" => router::to_json,
    c"describe" => router::describe,
    c"nodes" => router::nodes,
    c"addresses" => router::addresses,
    c"requireNames" => router::require_names,
    c"shardOfHash" => router::shard_of_hash,
    c"replicaShards" => router::replica_shards,
    c"replicaNodeIndexes" => router::replica_node_indexes,
    c"owners" => router::owners,
    c"explain" => router::explain,
];

/// The benchmark's floor: what crossing the boundary costs.
extern "C" fn empty_call(_: napi_env, _: napi_callback_info) -> napi_value {
    null_mut()
}

/// Node calls this each time that the library is loaded. `exports` has no prototype, so no setter
/// runs, and a step can fail only in a worker that is being stopped.
#[unsafe(no_mangle)]
unsafe extern "C" fn napi_register_module_v1(env: napi_env, exports: napi_value) -> napi_value {
    static FIND_NODE_API: Once = Once::new();
    let floor: Export = (c"emptyCall", Some(empty_call));
    // SAFETY: the handles are Node's, and its functions are found before any is called.
    unsafe {
        FIND_NODE_API.call_once(|| mem::forget(sys::setup()));
        if let Some((data, buffer)) = mailbox::create(env) {
            sys::napi_set_named_property(env, exports, c"mailbox".as_ptr(), buffer);
            for &(name, callback) in LOOKUPS.iter().chain(CALLS).chain([&floor]) {
                let (length, name, mut value) = (name.count_bytes(), name.as_ptr(), null_mut());
                sys::napi_create_function(env, name, length as isize, callback, data, &mut value);
                sys::napi_set_named_property(env, exports, name, value);
            }
        }
    }
    exports
}
