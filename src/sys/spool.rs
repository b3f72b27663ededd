//! A growing string of bytes that is kept in memory, or in a temporary file.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

/// A spool with a folder writes to its file whenever it holds this many bytes.
pub(crate) const TAIL: usize = 256 << 10;

/// The temporary file has no name, so the system removes it however the process ends.
///
/// Appending never fails, so that encoders need not tell the two kinds of spool apart. After a
/// failed write the spool discards its bytes, and `check` and every read give the error.
#[derive(Default)]
pub(crate) struct Spool {
    /// Where the temporary file goes. Without a folder, all bytes stay in `tail`.
    folder: Option<Arc<Path>>,
    file: Option<io::Result<Mutex<File>>>,
    /// The number of bytes before `tail`.
    written: u64,
    tail: Vec<u8>,
}

impl Spool {
    pub fn in_folder(folder: &Path) -> Self {
        Self { folder: Some(folder.into()), ..Self::default() }
    }

    /// An empty spool that keeps its bytes where this one does.
    pub fn sibling(&self) -> Self {
        Self { folder: self.folder.clone(), ..Self::default() }
    }

    pub fn len(&self) -> u64 {
        self.written + self.tail.len() as u64
    }

    #[inline]
    pub fn push(&mut self, bytes: &[u8]) {
        if self.folder.is_none() || self.tail.len() + bytes.len() < TAIL {
            self.tail.extend_from_slice(bytes);
        } else {
            self.write_with(bytes);
        }
    }

    /// Appends `bytes`. An empty spool in memory takes them without a copy.
    pub fn push_owned(&mut self, bytes: Vec<u8>) {
        if self.folder.is_none() && self.tail.is_empty() {
            self.tail = bytes;
        } else {
            self.push(&bytes);
        }
    }

    /// Appends `len` zeros to a spool that has a folder. Most file systems need no room for them.
    pub fn skip(&mut self, len: u64) {
        if let Some(hole) = len.checked_sub(1) {
            self.write_with(&[]);
            self.written += hole;
            self.write_with(&[0]);
        }
    }

    /// Writes the tail and then `more` to the file.
    fn write_with(&mut self, more: &[u8]) {
        let folder = self.folder.as_deref().expect("only a spool with a folder writes");
        let file =
            self.file.take().unwrap_or_else(|| tempfile::tempfile_in(folder).map(Mutex::new));
        self.file = Some(file.and_then(|mut shared| {
            let file = shared.get_mut().unwrap_or_else(PoisonError::into_inner);
            file.seek(SeekFrom::Start(self.written))?;
            file.write_all(&self.tail)?;
            file.write_all(more)?;
            Ok(shared)
        }));
        self.written = self.len() + more.len() as u64;
        self.tail.clear();
    }

    /// Fails if any bytes have been lost.
    pub fn check(&self) -> io::Result<()> {
        match (&self.file, &self.folder) {
            (Some(Err(error)), Some(folder)) => {
                let message = format!("a temporary file in {}: {error}", folder.display());
                Err(io::Error::new(error.kind(), message))
            }
            _ => Ok(()),
        }
    }

    /// Fills `buffer` with the bytes from `start` on.
    pub fn read_into(&self, start: u64, buffer: &mut [u8]) -> io::Result<()> {
        self.check()?;
        let in_file = self.written.saturating_sub(start).min(buffer.len() as u64);
        let (head, rest) = buffer.split_at_mut(in_file as usize);
        if let Some(Ok(file)) = self.file.as_ref().filter(|_| in_file > 0) {
            let mut file = file.lock().unwrap_or_else(PoisonError::into_inner);
            file.seek(SeekFrom::Start(start))?;
            file.read_exact(head)?;
        }
        let in_tail = start.saturating_sub(self.written) as usize;
        rest.copy_from_slice(&self.tail[in_tail..][..rest.len()]);
        Ok(())
    }

    /// The bytes of `range`, up to the spool's end.
    pub fn read(&self, range: Range<u64>) -> io::Result<Cow<'_, [u8]>> {
        let len = (range.end.min(self.len()) - range.start) as usize;
        if self.written == 0 {
            return Ok(self.tail[range.start as usize..][..len].into());
        }
        let mut bytes = vec![0; len];
        self.read_into(range.start, &mut bytes)?;
        Ok(bytes.into())
    }

    pub fn into_vec(self) -> io::Result<Vec<u8>> {
        if self.written == 0 { Ok(self.tail) } else { Ok(self.read(0..self.len())?.into()) }
    }
}

impl From<Vec<u8>> for Spool {
    fn from(tail: Vec<u8>) -> Self {
        Self { tail, ..Self::default() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_spool_in_a_file_reads_as_its_bytes_and_leaves_no_name() {
        let folder = tempfile::tempdir().unwrap();
        let mut rng = fastrand::Rng::with_seed(1);
        let mut spool = Spool::in_folder(folder.path());
        let mut expected = Vec::new();
        for _ in 0..40 {
            let len = rng.usize(..2 * TAIL) >> rng.u32(..8);
            let bytes: Vec<u8> = (0..len).map(|_| rng.u8(..)).collect();
            spool.push(&bytes);
            expected.extend(bytes);
            let start = rng.usize(..=expected.len());
            let end = rng.usize(start..=expected.len());
            assert!(*spool.read(start as u64..end as u64).unwrap() == expected[start..end]);
        }
        assert!(spool.written > 0);
        assert!(!cfg!(unix) || folder.path().read_dir().unwrap().next().is_none());
        assert!(spool.into_vec().unwrap() == expected);
    }

    #[test]
    fn lost_bytes_fail_every_read() {
        let folder = tempfile::tempdir().unwrap();
        let mut spool = Spool::in_folder(&folder.path().join("absent"));
        spool.push(&vec![1; TAIL]);
        spool.push(&[2]);
        let error = spool.read(TAIL as u64..TAIL as u64 + 1).unwrap_err();
        assert_eq!(error.kind(), io::ErrorKind::NotFound);
        assert!(error.to_string().contains("absent"));
    }
}
