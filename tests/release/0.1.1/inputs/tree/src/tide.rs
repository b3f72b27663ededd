/// The height of the tide.
fn tide(hour: u32) -> f64 {
    let tide = wave(hour);
    tide + tide / 2.0
}

fn wave(hour: u32) -> f64 {
    f64::from(hour).sin()
}
