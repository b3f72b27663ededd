//! The input fuzzer's checks, on seeded changes to samples of each format.

const SAMPLES: [&str; 6] = [
    "id,sequence\n\"a, b\",GATTACAGA\n,\nc,\"ACGTACGT\"\n",
    "; about\n>s one\nACgt\nNN-*\n\n>empty\n>t\nTT ;c\n",
    "@r one\nACGT\n+\n@II+\n@empty\n\n+\n\n@s\nAC\nG\n+s\n+I\n;\n",
    "{\"id\":1,\"text\":\"caf\\u00e9\\n\"}\n\n{\"text\":null}\n{\"a\":[{}],\"text\":\"é\"}\n",
    "a\0b\0\n\0c\0\r\0\n\0",
    "<meta charset=gbk><title>a - b</title><h1>a</h1><p>上\n海&nbsp;<b>x<table><td><pre> y\n</table>",
];
const PIECES: [&str; 22] = [
    "\u{a0}",
    " 61 ",
    "\x1a",
    "\\ud83d",
    "\\ude00",
    "\n",
    "\r",
    "\r\n",
    "\u{feff}",
    ">",
    "@",
    "+",
    ";",
    " ",
    "\0",
    "\"text\":1,",
    "上",
    "NaN",
    "<svg>",
    "<script/>",
    "</b>",
    "\\",
];

#[test]
fn the_readers_keep_their_rules_on_changed_samples() {
    for seed in 0..4000 {
        let mut random = fastrand::Rng::with_seed(seed);
        // A few are longer than the readers' buffers.
        let copies = if seed % 499 == 0 { 2000 } else { 1 };
        let mut data = SAMPLES[seed as usize % SAMPLES.len()].repeat(copies).into_bytes();
        for _ in 0..random.usize(..4) {
            let at = random.usize(..=data.len());
            match random.u8(..8) {
                0 => data.truncate(at),
                1 => data.insert(at, random.u8(..)),
                2 | 3 => drop(data.drain(at..data.len().min(at + 2))),
                _ => drop(data.splice(at..at, random.choice(PIECES).unwrap().bytes())),
            }
        }
        bwix::unstable::check_readers(&data);
    }
}
