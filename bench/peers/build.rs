fn main() {
    println!("cargo::rerun-if-changed=src/sdsl.cpp");
    println!("cargo::rerun-if-changed=src/sdsl_tree.cpp");
    cc::Build::new()
        .cpp(true)
        .std("c++14")
        .define("NDEBUG", None)
        .flag("-march=native")
        .flag("-funroll-loops")
        // Otherwise calls between sdsl's templates go through the PLT and are not inlined.
        .flag("-fvisibility=hidden")
        .flag("-fno-semantic-interposition")
        .files(["src/sdsl.cpp", "src/sdsl_tree.cpp"])
        .compile("sdsl_peer");
    for library in ["sdsl", "divsufsort", "divsufsort64"] {
        println!("cargo::rustc-link-lib={library}");
    }
}
