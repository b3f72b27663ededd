//! Reading ahead, for the module whose queries scan.
//!
//! A request starts again after each read that JavaScript has to wait for. A scan that waited for
//! every piece would take quadratic time, so each wait in a row of reads asks for twice as much.

use std::ops::Range;
use std::sync::Mutex;

use bwix::{Result, Source};

use crate::host::File;

/// JavaScript answers a read only from one fetched range. So reads are cut at multiples of this, and
/// whole such cells are asked for ahead.
const CELL: u64 = 64 << 10;
/// The rows of reads that are followed at once: a scan reads several arrays side by side.
const STREAMS: usize = 8;

pub struct ReadAhead {
    file: File,
    /// What was last asked for in each row of reads, the latest first.
    streams: Mutex<[Range<u64>; STREAMS]>,
}

impl ReadAhead {
    pub fn new(file: File) -> Self {
        Self { file, streams: Mutex::default() }
    }

    /// The bytes to ask for, if `missing` goes on from the end of an earlier read that had to wait.
    fn ahead_of(&self, missing: Range<u64>) -> Option<Range<u64>> {
        let mut streams = self.streams.lock().ok()?;
        let goes_on = |it: &Range<u64>| {
            !it.is_empty() && (it.start..=it.end).contains(&missing.start) && it.end < missing.end
        };
        let known = streams.iter().position(goes_on);
        let len = known.map(|at| 2 * (streams[at].end - streams[at].start));
        let end = |len: u64| self.file.size.min((missing.end + len).next_multiple_of(CELL));
        let ahead = len.map(|len| missing.start..end(len));
        streams[..=known.unwrap_or(STREAMS - 1)].rotate_right(1);
        streams[0] = ahead.clone().unwrap_or(missing);
        ahead
    }

    /// Has JavaScript fetch the cells of `bytes`.
    fn want(&self, bytes: Range<u64>) {
        let mut unused = vec![0; CELL as usize];
        for start in (bytes.start / CELL * CELL..bytes.end).step_by(CELL as usize) {
            let len = CELL.min(self.file.size - start) as usize;
            // The error only says that the cell is not at hand yet.
            let _ = self.file.read(&mut [(start, &mut unused[..len])]);
        }
    }

    /// Fills `buffer`, or has JavaScript note the cells' parts that it lacks.
    fn read_by_cells(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        let (head, rest) = buffer.split_at_mut(buffer.len().min((CELL - offset % CELL) as usize));
        let later = (offset + head.len() as u64..).step_by(CELL as usize);
        let mut parts = vec![(offset, head)];
        parts.extend(later.zip(rest.chunks_mut(CELL as usize)));
        self.file.read(&mut parts)
    }
}

impl Source for ReadAhead {
    fn size(&self) -> u64 {
        self.file.size
    }

    fn read(&self, ranges: &mut [(u64, &mut [u8])]) -> Result<()> {
        // A step of a batch reads many ranges, and a scan only its pages and their checksums.
        let may_scan = ranges.len() <= 2;
        let mut result = Ok(());
        for (offset, buffer) in ranges {
            let Err(error) = self.read_by_cells(*offset, buffer) else { continue };
            result = Err(error);
            let missing = *offset..*offset + buffer.len() as u64;
            if let Some(ahead) = may_scan.then(|| self.ahead_of(missing)).flatten() {
                self.want(ahead);
            }
        }
        result
    }
}
