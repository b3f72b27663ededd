//! Gives the shared library a name of its own, without which a program that is linked to it by its
//! path would look for it only there.

fn main() {
    // `install` asks for a versioned name. In Cargo's folder the file has only the plain one.
    println!("cargo::rerun-if-env-changed=BWIX_SONAME");
    let name = std::env::var("BWIX_SONAME");
    match (std::env::var("CARGO_CFG_TARGET_OS").as_deref(), name.as_deref()) {
        (Ok("linux"), name) => {
            println!("cargo::rustc-link-arg-cdylib=-Wl,-soname,{}", name.unwrap_or("libbwix.so"));
        }
        (Ok("macos"), Ok(name)) => {
            println!("cargo::rustc-link-arg-cdylib=-Wl,-install_name,@rpath/{name}");
        }
        _ => {}
    }
}
