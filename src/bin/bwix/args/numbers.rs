//! Sizes and counts on the command line.

#[derive(clap::Args)]
pub struct ThreadArgs {
    /// The number of threads; 0 is one for each core
    #[arg(id = "threads", long = "threads", value_name = "N")]
    #[arg(default_value_t = 0, value_parser = thread_count())]
    pub count: usize,
}

/// The parser of `--threads`.
pub fn thread_count() -> clap::builder::RangedU64ValueParser<usize> {
    (0..=1024).into()
}

pub fn parse_positive(text: &str) -> Result<u64, &'static str> {
    text.parse().ok().filter(|&number| number > 0).ok_or("expected a whole number, at least 1")
}

/// Parses a size in bytes. `K` to `T` and `KiB` to `TiB` are powers of 1024, `KB` to `TB` of 1000.
pub fn parse_size(text: &str) -> Result<u64, &'static str> {
    const EXPECTED: &str = "expected a size such as 512M, 1.5GiB or 2000000000";
    let unit = text.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
    let number: f64 = text[..text.len() - unit.len()].parse().map_err(|_| EXPECTED)?;
    let power = |prefix| b"KMGT".iter().position(|known| known == prefix).map(|at| at as i32 + 1);
    let factor = match unit.trim_start().to_ascii_uppercase().as_bytes() {
        [] | [b'B'] if number.fract() == 0.0 => Some(1.0),
        [prefix] | [prefix, b'I'] | [prefix, b'I', b'B'] => power(prefix).map(|n| 1024f64.powi(n)),
        [prefix, b'B'] => power(prefix).map(|n| 1000f64.powi(n)),
        _ => None,
    };
    let bytes = (number * factor.ok_or(EXPECTED)?).round();
    if bytes < 2f64.powi(60) { Ok(bytes as u64) } else { Err("no machine has so much memory") }
}

#[cfg(test)]
mod tests {
    use super::parse_size;

    #[test]
    fn sizes_have_binary_or_decimal_units() {
        for (text, bytes) in [
            ("123456789", 123_456_789),
            ("7B", 7),
            ("2k", 2048),
            ("512M", 536_870_912),
            ("512Mi", 536_870_912),
            ("1.5GiB", 1_610_612_736),
            ("1.1 GB", 1_100_000_000),
            ("2T", 2_199_023_255_552),
        ] {
            assert_eq!(parse_size(text), Ok(bytes), "{text}");
        }
        for text in ["", "G", "-1G", "1.5", "1..5G", "1,5G", "1e9", "1X", "1GiBs", "9999999T"] {
            assert!(parse_size(text).is_err(), "{text}");
        }
    }
}
