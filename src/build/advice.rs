//! Notices when another profile would give a much smaller file.

use super::options::{Advice, Options};
use crate::Profile;
use crate::format::{Kind, Out};

/// Another profile is advised only if its file would be at least this many times smaller.
const MIN_GAIN: u64 = 3;
/// No advice is given for sections of fewer bytes than this.
const MIN_BYTES: u64 = 1 << 20;

/// Sets `options.advice` if another profile would give a much smaller file. `sections` are the
/// sections whose size depends on the profile; the documents' section among them is ignored.
pub(super) fn consider(options: &Options, rows: u64, runs: u64, sections: &[Out]) {
    let compared = sections.iter().filter(|section| section.kind() != Kind::Documents);
    let bytes = compared.map(|section| section.len()).sum::<u64>();
    let (profile, other_bytes) = match options.layout.profile {
        // The samples take 1.5 bits a row, and the BWT about 4 bits a run.
        Profile::Runs => (Profile::Small, rows * 3 / 16 + runs / 2),
        _ if options.conflict_with_runs().is_some() => return,
        _ => (Profile::Runs, 12 * runs),
    };
    let gain = bytes / other_bytes.max(4096);
    if gain >= MIN_GAIN && bytes >= MIN_BYTES {
        let rows_per_run = rows as f64 / runs as f64;
        options.advice.get_or_init(|| Advice { profile, gain, rows_per_run });
    }
}
