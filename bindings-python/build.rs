//! Defines `Py_GIL_DISABLED` and the other conditions that say which Python this is for.

fn main() {
    pyo3_build_config::use_pyo3_cfgs();
}
