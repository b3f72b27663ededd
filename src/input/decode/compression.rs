//! Decompresses gzip, zstd, xz and bzip2. Every stream of a file is read, and a stream that ends
//! early is an error.

use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use bzip2::bufread::MultiBzDecoder;
use flate2::bufread::GzDecoder;
use lzma_rust2::{Action, XzReader, XzStream};

use super::Stream;
use super::container::Container;
use super::peek::Peek;
use super::zstd::Zstd;
use crate::input::diagnostic::message;
use crate::input::error::{Error, Result};
use crate::input::memory::{DECODER_TABLES, Need, check_available, no_memory_for};
use crate::sys::read::read_up_to;

/// The memory of the bzip2 decoder: four bytes for each of the 900,000 in a block, and its tables.
const BZIP2_BYTES: u64 = 4 << 20;

#[derive(Clone, Copy, PartialEq)]
pub enum Compression {
    Gzip,
    Zstd,
    Xz,
    Bzip2,
}

impl Compression {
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

/// Text can start with `BZh9` too, so the magic number of a block or of the stream's end must
/// follow, as far as the file goes.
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

/// Decompresses `inner` if its content is compressed. `promised` is the compression that the file's
/// extension implies, which exposes a file that is cut to nothing. If a decoder needs more than
/// `limit` bytes, the error has its [`Need`].
pub fn open<'a>(
    inner: impl Read + Send + 'a,
    promised: Option<Compression>,
    limit: u64,
) -> Result<Stream<'a>> {
    let mut inner = Peek::new(inner);
    let Some(compression) = Compression::by_content(&mut inner)? else {
        let Some(name) = promised.map(Compression::name) else { return Ok(Box::new(inner)) };
        if let Some(container) = Container::by_content(&mut inner)? {
            return Err(Error::malformed(container.to_string()));
        }
        if inner.byte(4)?.is_none() {
            return Err(cut_off(name));
        }
        return Err(Error::malformed(format!(
            "it is not the {name} data that its name says; rename it"
        )));
    };
    let needed = match compression {
        Compression::Xz if limit < u64::MAX => xz_memory(&mut inner)?,
        Compression::Bzip2 => BZIP2_BYTES,
        _ => 0,
    };
    if needed > limit {
        return Err(Need::of_decompressor(needed).into());
    }
    let source_has_ended = Arc::new(AtomicBool::new(false));
    let source = BufReader::with_capacity(
        64 << 10,
        EndWatcher { inner, source_has_ended: source_has_ended.clone() },
    );
    let decoder: Stream = match compression {
        Compression::Gzip => {
            Box::new(Gzip { member: Some(GzDecoder::new(source)), is_member_empty: true })
        }
        Compression::Zstd => Box::new(Zstd::new(source, limit)),
        Compression::Xz => {
            let kibibytes = (limit >> 10).try_into().unwrap_or(u32::MAX);
            Box::new(XzReader::new_mem_limit(FullReads(source), true, kibibytes))
        }
        Compression::Bzip2 => {
            check_available(BZIP2_BYTES).map_err(|_| no_memory_for("the bzip2 decoder"))?;
            Box::new(MultiBzDecoder::new(source))
        }
    };
    Ok(Box::new(Decompressor { decoder, compression, source_has_ended, limit }))
}

/// The memory that decompressing the first stream of a file needs, unless that is next to none.
pub fn need(file: impl Read + Send) -> Option<Need> {
    let first_read = open(file, None, 0).and_then(|mut stream| Ok(stream.read(&mut [0])?));
    first_read.err()?.need().cloned()
}

fn cut_off(compression: &str) -> Error {
    Error::malformed(format!("the {compression} data is cut off"))
}

/// The memory that the xz decoder needs, by the first block's header. Damage is left for the
/// decoder to report.
fn xz_memory(start: &mut Peek<impl Read>) -> io::Result<u64> {
    // The stream's header has 12 bytes, and a block's at most 1024.
    let headers = (0..12 + 1024).map_while(|at| start.byte(at).transpose());
    let headers = headers.collect::<io::Result<Vec<u8>>>()?;
    let mut stream = XzStream::new_mem_limit(false, 0);
    let _ = stream.process(&headers, &mut [0], Action::Run);
    Ok(stream.memory_usage().map_or(0, |kibibytes| u64::from(kibibytes) << 10) + DECODER_TABLES)
}

/// Records that a decoder has read past the end of its source. Each decoder reports a truncated
/// stream in another way, so its error alone does not tell truncation from damage.
struct EndWatcher<R> {
    inner: R,
    source_has_ended: Arc<AtomicBool>,
}

impl<R: Read> Read for EndWatcher<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.inner.read(buffer)?;
        self.source_has_ended.store(len == 0, Ordering::Relaxed);
        Ok(len)
    }
}

/// A crate's decoder, whose errors are put into the same words for every compression.
struct Decompressor<'a> {
    decoder: Stream<'a>,
    compression: Compression,
    source_has_ended: Arc<AtomicBool>,
    limit: u64,
}

impl Read for Decompressor<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // The decoders would take a read of nothing for the end of a stream.
        if buffer.is_empty() {
            return Ok(0);
        }
        self.decoder.read(buffer).map_err(|error| self.explain(error))
    }
}

impl Decompressor<'_> {
    fn explain(&self, error: io::Error) -> io::Error {
        let name = self.compression.name();
        let is_memory = error.kind() == io::ErrorKind::OutOfMemory;
        // `Zstd` has its own messages for a frame whose window of recent output is too large.
        let is_about_zstd_window = self.compression == Compression::Zstd
            && (is_memory || error.kind() == io::ErrorKind::FileTooLarge);
        if error.raw_os_error().is_some() || is_about_zstd_window {
            error
        } else if is_memory && self.limit < u64::MAX {
            // The xz decoder does not tell how much a later block needs.
            let message = message!("a later part of the xz data needs a higher {}", "max_memory");
            Error::out_of_memory(message).into_io()
        } else if is_memory {
            no_memory_for(format_args!("the window of the {name} data"))
        } else if self.source_has_ended.load(Ordering::Relaxed) {
            cut_off(name).into_io()
        } else {
            Error::malformed(format!("the {name} data is damaged ({error})")).into_io()
        }
    }
}

/// Fills every buffer unless the source ends. Between two streams, the xz decoder takes a short
/// read for damage.
struct FullReads<R>(R);

impl<R: Read> Read for FullReads<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        read_up_to(&mut self.0, buffer)
    }
}

/// Decodes every member of a gzip file. Unlike `MultiGzDecoder`, it accepts zeros after a member,
/// and notices a bgzip file that is cut between two members.
struct Gzip<R> {
    member: Option<GzDecoder<R>>,
    is_member_empty: bool,
}

impl<R: BufRead> Read for Gzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.member {
            let len = member.read(buffer)?;
            if len > 0 {
                self.is_member_empty = false;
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
            if is_last && is_bgzip && !self.is_member_empty {
                return Err(io::ErrorKind::UnexpectedEof.into());
            }
            let source = self.member.take().filter(|_| !is_last).map(GzDecoder::into_inner);
            self.member = source.map(GzDecoder::new);
            self.is_member_empty = true;
        }
        Ok(0)
    }
}
