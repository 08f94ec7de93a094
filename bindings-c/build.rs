//! Records in the shared library the name that it has once installed, and sizes WebAssembly's stack.

use std::env;

fn main() {
    let major = env!("CARGO_PKG_VERSION_MAJOR");
    let target = |name| env::var(name).unwrap_or_default();
    if target("CARGO_CFG_TARGET_VENDOR") == "apple" {
        println!(
            "cargo::rustc-link-arg-cdylib=-Wl,-install_name,@rpath/libshardwise.{major}.dylib"
        );
    } else if target("CARGO_CFG_TARGET_FAMILY") == "unix" {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-soname,libshardwise.so.{major}");
    } else if target("CARGO_CFG_TARGET_FAMILY") == "wasm" {
        // In Go each router has an instance, and so a stack, of its own.
        println!("cargo::rustc-link-arg-cdylib=-zstack-size=65536");
    }
    println!("cargo::rerun-if-changed=build.rs");
}
