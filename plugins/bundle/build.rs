//! Rust's standard library leaves a destructor on each host thread that creates a plugin. If the
//! host unloaded our code and such a thread then ended, it would crash. So the code stays mapped.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|os| os == "linux") {
        println!("cargo::rustc-cdylib-link-arg=-Wl,-z,nodelete");
    }
}
