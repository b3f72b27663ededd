//! A source that fails as networks do.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use bwix::Source;
use fastrand::Rng;

#[derive(Clone)]
pub struct Faulty {
    file: Arc<[u8]>,
    /// A bit for each call to come, from the lowest, that is to go wrong.
    faults: Arc<AtomicU64>,
}

impl Faulty {
    pub fn new(file: &[u8], faults: u64) -> Self {
        Self { file: file.into(), faults: Arc::new(faults.into()) }
    }

    pub fn mend(&self) {
        self.faults.store(0, Relaxed);
    }
}

impl Source for Faulty {
    fn size(&self) -> u64 {
        self.file.len() as u64
    }

    fn read(&self, ranges: &mut [(u64, &mut [u8])]) -> bwix::Result<()> {
        for (offset, buffer) in ranges.iter_mut() {
            assert!((1..=1 << 20).contains(&buffer.len()));
            buffer.copy_from_slice(&self.file[*offset as usize..][..buffer.len()]);
        }
        let faults = self.faults.load(Relaxed);
        self.faults.store(faults >> 1, Relaxed);
        if faults & 1 == 0 {
            return Ok(());
        }
        let mut rng = Rng::with_seed(faults);
        let buffer = &mut *ranges[rng.usize(..ranges.len())].1;
        let at = rng.usize(..buffer.len());
        match rng.u8(..4) {
            0 => buffer[at] ^= rng.u8(1..),
            // An answer that was cut, and one for the wrong range.
            1 => buffer[at..].fill(0),
            2 => buffer.copy_from_slice(&self.file[..buffer.len()]),
            _ => {
                buffer[at..].fill(0xff);
                return Err(io::Error::other("the line is down").into());
            }
        }
        Ok(())
    }
}
