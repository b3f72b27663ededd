//! The library's options, as the command line spells them in messages.

/// Those of `bwix build`.
pub fn of_build(option: &str, value: Option<&str>) -> String {
    let name = match option {
        "sample_rate" => "sample",
        "globs" => "glob",
        "keep_fields" => "keep-field",
        "follow_links" => "follow",
        same => same,
    };
    let flag = format!("--{}", name.replace('_', "-"));
    value.map_or(flag.clone(), |value| format!("{flag} {value}"))
}

/// Those for a list of patterns.
pub fn of_list(option: &str, value: Option<&str>) -> String {
    of_build(if option == "format" { "file_format" } else { option }, value)
}
