//! Decompresses gzip, zstd, xz and bzip2: every stream of a file, and an error if it ends early.

use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use bzip2::bufread::MultiBzDecoder;
use flate2::bufread::GzDecoder;
use lzma_rust2::{Action, XzReader, XzStream};

use super::Stream;
use super::container::Container;
use super::limits::Excess;
use super::memory::{DECODER_TABLES, no_memory_for, spare};
use super::peek::Peek;
use super::problem::Problem;
use super::zstd::Zstd;

/// Four bytes for each of the 900,000 in a block, and the tables.
const BZIP2_BYTES: u64 = 4 << 20;

#[derive(Clone, Copy, PartialEq)]
pub enum Archive {
    Gzip,
    Zstd,
    Xz,
    Bzip2,
}

impl Archive {
    pub fn by_extension(path: &Path) -> Option<Self> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "gz" | "bgz" | "bgzf" => Some(Self::Gzip),
            "zst" | "zstd" => Some(Self::Zstd),
            "xz" => Some(Self::Xz),
            "bz2" => Some(Self::Bzip2),
            _ => None,
        }
    }

    pub fn by_content(start: &mut Peek<impl Read>) -> io::Result<Option<Self>> {
        Ok(match start.byte(0)? {
            Some(0x1f) if start.has(1, b"\x8b")? => Some(Self::Gzip),
            Some(0x28) if start.has(1, b"\xb5\x2f\xfd")? => Some(Self::Zstd),
            // A skippable frame, such as pzstd starts with.
            Some(0x50..=0x5f) if start.has(1, b"\x2a\x4d\x18")? => Some(Self::Zstd),
            Some(0xfd) if start.has(1, b"7zXZ")? => Some(Self::Xz),
            Some(b'B') if is_bzip2(start)? => Some(Self::Bzip2),
            _ => None,
        })
    }

    fn name(self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Zstd => "zstd",
            Self::Xz => "xz",
            Self::Bzip2 => "bzip2",
        }
    }
}

/// Text can start with `BZh9`, so the mark of a block or of the end must follow, as far as it goes.
fn is_bzip2(start: &mut Peek<impl Read>) -> io::Result<bool> {
    if !(start.has(0, b"BZh")? && matches!(start.byte(3)?, Some(b'1'..=b'9'))) {
        return Ok(false);
    }
    let mark = if start.has(4, b"1")? { b"1AY&SY" } else { b"\x17rE8P\x90" };
    for (at, &expected) in (4..).zip(mark) {
        if start.byte(at)?.is_some_and(|byte| byte != expected) {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The content decides. `named`, what the extension promises, exposes a file cut to nothing. A
/// stream whose decoder needs more than `limit` bytes gives an `Excess`.
pub fn open<'a>(
    inner: impl Read + Send + 'a,
    named: Option<Archive>,
    limit: u64,
) -> io::Result<Stream<'a>> {
    let mut inner = Peek::new(inner);
    let Some(archive) = Archive::by_content(&mut inner)? else {
        let Some(name) = named.map(Archive::name) else { return Ok(Box::new(inner)) };
        if let Some(container) = Container::by_content(&mut inner)? {
            return Err(Problem::Container(container).into());
        }
        let is_cut = inner.byte(4)?.is_none();
        return Err(if is_cut { Problem::CutOff(name) } else { Problem::NotAsNamed(name) }.into());
    };
    let needed = match archive {
        Archive::Xz if limit < u64::MAX => xz_memory(&mut inner)?,
        Archive::Bzip2 => BZIP2_BYTES,
        _ => 0,
    };
    if needed > limit {
        return Err(Excess::Decoder(needed).into());
    }
    let ended = Arc::new(AtomicBool::new(false));
    let source = BufReader::with_capacity(64 << 10, EndWatcher { inner, ended: ended.clone() });
    let decoder: Stream = match archive {
        Archive::Gzip => Box::new(Gzip { member: Some(GzDecoder::new(source)), is_empty: true }),
        Archive::Zstd => Box::new(Zstd::new(source, limit)),
        Archive::Xz => {
            let kibibytes = (limit >> 10).try_into().unwrap_or(u32::MAX);
            Box::new(XzReader::new_mem_limit(Filled(source), true, kibibytes))
        }
        Archive::Bzip2 => {
            spare(BZIP2_BYTES).map_err(|_| no_memory_for("the bzip2 decoder"))?;
            Box::new(MultiBzDecoder::new(source))
        }
    };
    Ok(Box::new(Explained { decoder, archive, ended, limit }))
}

/// The memory that the first stream of a file needs, unless it is next to none.
pub fn memory(file: impl Read + Send) -> Option<Excess> {
    Excess::of(&open(file, None, 0).and_then(|mut stream| stream.read(&mut [0])).err()?)
}

/// By the first block's header. Damage is left for the decoder to report.
fn xz_memory(start: &mut Peek<impl Read>) -> io::Result<u64> {
    // The stream's header has 12 bytes, and a block's at most 1024.
    let headers = (0..12 + 1024).map_while(|at| start.byte(at).transpose());
    let headers = headers.collect::<io::Result<Vec<u8>>>()?;
    let mut stream = XzStream::new_mem_limit(false, 0);
    let _ = stream.process(&headers, &mut [0], Action::Run);
    Ok(stream.memory_usage().map_or(0, |kibibytes| u64::from(kibibytes) << 10) + DECODER_TABLES)
}

/// Tells when a decoder has asked for more than there is, which each reports in its own way.
struct EndWatcher<R> {
    inner: R,
    ended: Arc<AtomicBool>,
}

impl<R: Read> Read for EndWatcher<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.inner.read(buffer)?;
        self.ended.store(len == 0, Ordering::Relaxed);
        Ok(len)
    }
}

struct Explained<'a> {
    decoder: Stream<'a>,
    archive: Archive,
    ended: Arc<AtomicBool>,
    limit: u64,
}

impl Read for Explained<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // The decoders would take a read of nothing for the end of a stream.
        if buffer.is_empty() {
            return Ok(0);
        }
        let name = self.archive.name();
        self.decoder.read(buffer).map_err(|error| match self.ended.load(Ordering::Relaxed) {
            _ if error.raw_os_error().is_some() || Excess::of(&error).is_some() => error,
            _ if self.archive == Archive::Zstd
                && matches!(
                    error.kind(),
                    io::ErrorKind::OutOfMemory | io::ErrorKind::FileTooLarge
                ) =>
            {
                error
            }
            // The xz decoder does not tell how much a later block wants.
            _ if error.kind() == io::ErrorKind::OutOfMemory && self.limit < u64::MAX => {
                Problem::XzOverBudget.into()
            }
            _ if error.kind() == io::ErrorKind::OutOfMemory => {
                no_memory_for(format_args!("the window of the {name} data"))
            }
            true => Problem::CutOff(name).into(),
            false => Problem::Damaged { archive: name, cause: error.to_string() }.into(),
        })
    }
}

/// Never reads short: between two streams, the xz decoder takes that for damage.
struct Filled<R>(R);

impl<R: Read> Read for Filled<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut filled = 0;
        while filled < buffer.len() {
            match self.0.read(&mut buffer[filled..])? {
                0 => break,
                len => filled += len,
            }
        }
        Ok(filled)
    }
}

/// Goes from member to member itself, to see how the last one ends.
struct Gzip<R> {
    member: Option<GzDecoder<R>>,
    is_empty: bool,
}

impl<R: BufRead> Read for Gzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.member {
            let len = member.read(buffer)?;
            if len > 0 {
                self.is_empty = false;
                return Ok(len);
            }
            let extra = member.header().and_then(|header| header.extra());
            let is_bgzip = extra.is_some_and(|extra| extra.starts_with(b"BC\x02\0"));
            let source = member.get_mut();
            // Tapes and `dd` pad with zeros.
            while source.fill_buf()?.first() == Some(&0) {
                source.consume(1);
            }
            let is_last = source.fill_buf()?.is_empty();
            // bgzip ends with an empty member, so that a cut between two members shows.
            if is_last && is_bgzip && !self.is_empty {
                return Err(io::ErrorKind::UnexpectedEof.into());
            }
            let source = self.member.take().filter(|_| !is_last).map(GzDecoder::into_inner);
            self.member = source.map(GzDecoder::new);
            self.is_empty = true;
        }
        Ok(0)
    }
}
