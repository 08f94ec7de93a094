//! The host that is Node-API.

mod buffer;
pub mod call;
pub mod mailbox;
pub mod object_table;
mod value;

use std::mem;
use std::ptr::null_mut;
use std::sync::Once;

use napi_sys::{self as sys, napi_callback_info, napi_env, napi_value};

pub use buffer::{with_bytes, with_output};
pub use mailbox::with_scratch;
pub use value::Value;

/// A name that ends in NUL, and its callback.
pub type Export = (&'static str, sys::napi_callback);

/// Lists each name with a callback that runs its function.
macro_rules! exports {
    (lookups { $($lookup:literal => $find:path,)* } calls { $($call:literal => $run:path,)* }) => {
        const EXPORTS: &[host::Export] = &[
            $(host::exports!($lookup, host::mailbox::run, $find),)*
            $(host::exports!($call, host::call::run, $run),)*
        ];
    };
    ($name:literal, $run:path, $function:path) => {{
        use napi_sys::{napi_callback_info, napi_env, napi_value};
        unsafe extern "C" fn callback(env: napi_env, info: napi_callback_info) -> napi_value {
            // SAFETY: only Node calls this, with the mailbox as its data.
            unsafe { $run(env, info, $function) }
        }
        (concat!($name, "\0"), Some(callback as _))
    }};
}
pub(crate) use exports;

/// Does nothing, so that the benchmark can measure what a native call alone costs.
extern "C" fn empty_call(_: napi_env, _: napi_callback_info) -> napi_value {
    null_mut()
}

/// Node calls this each time that the library is loaded. `exports` has no prototype, so no setter
/// runs, and a step can fail only in a worker that is being stopped.
#[unsafe(no_mangle)]
unsafe extern "C" fn napi_register_module_v1(env: napi_env, exports: napi_value) -> napi_value {
    static FIND_NODE_API: Once = Once::new();
    let floor: Export = ("emptyCall\0", Some(empty_call));
    // SAFETY: the handles are Node's, and its functions are found before any is called.
    unsafe {
        FIND_NODE_API.call_once(|| mem::forget(sys::setup()));
        if let Some((data, buffer)) = mailbox::create(env) {
            sys::napi_set_named_property(env, exports, c"mailbox".as_ptr(), buffer);
            let mut id = null_mut();
            sys::napi_create_external(env, data, None, null_mut(), &mut id);
            sys::napi_set_named_property(env, exports, c"scratchId".as_ptr(), id);
            for &(name, callback) in crate::EXPORTS.iter().chain([&floor]) {
                let (length, name, mut value) = (name.len() - 1, name.as_ptr().cast(), null_mut());
                sys::napi_create_function(env, name, length as isize, callback, data, &mut value);
                sys::napi_set_named_property(env, exports, name, value);
            }
        }
    }
    exports
}
