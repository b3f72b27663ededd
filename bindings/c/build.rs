//! Gives the shared library a soname, without which a program that is linked to it by its path
//! would look for it only there.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|os| os == "linux") {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-soname,libbwix.so");
    }
}
