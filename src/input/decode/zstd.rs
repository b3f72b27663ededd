//! Reads every frame of zstd data, with the checks that `ruzstd` leaves to its caller.
//!
//! The `zstd` crate would make those checks, but it needs a C compiler, and the feature `input` has
//! read zstd without one since 0.1.1. That release also refuses a file from pzstd that is cut
//! between two frames.

use std::io::{self, BufRead, Read};

use ruzstd::decoding::errors::FrameDecoderError;
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};

use crate::input::error::Error;
use crate::input::memory::{DECODER_TABLES, Need, check_available, no_memory_for};

/// The largest window that `zstd --long` uses. Memory is taken only as the text fills the window.
const LARGEST_WINDOW: u64 = 1 << 31;
const LARGEST_BLOCK: u64 = 128 << 10;
/// The first magic number of skippable frames. pzstd puts such a frame, of four bytes, before each
/// frame of data to announce that frame's length.
const SKIPPABLE_MAGIC: u32 = 0x184d_2a50;

pub struct Zstd<R> {
    source: R,
    frame: Option<Frame>,
    /// Whether every frame so far was announced with its true length, so that a frame must follow
    /// an announcement.
    is_pzstd: bool,
    /// The most memory that the decoder may take.
    limit: u64,
}

struct Frame {
    decoder: FrameDecoder,
    /// The compressed length that pzstd has announced for the frame.
    announced: Option<u64>,
    /// The decompressed length that the frame's header states.
    declared_len: Option<u64>,
    window: u64,
    /// The number of bytes of the window (the decoder's buffer of recent output) that are known to
    /// fit in memory.
    checked_bytes: u64,
    /// The number of bytes that have been decompressed.
    len: u64,
}

impl<R: BufRead> Zstd<R> {
    pub fn new(source: R, limit: u64) -> Self {
        Self { source, frame: None, is_pzstd: true, limit }
    }

    fn read_u32(&mut self) -> io::Result<u32> {
        let mut bytes = [0; 4];
        self.source.read_exact(&mut bytes)?;
        Ok(u32::from_le_bytes(bytes))
    }

    fn next_frame(&mut self) -> io::Result<Option<Frame>> {
        let mut announced = None;
        while (announced.is_some() && self.is_pzstd) || !self.source.fill_buf()?.is_empty() {
            let magic = self.read_u32()?;
            if magic & !15 != SKIPPABLE_MAGIC {
                return self.open_frame(magic, announced).map(Some);
            }
            let len = self.read_u32()?.into();
            announced = None;
            if (magic, len) == (SKIPPABLE_MAGIC, 4) {
                announced = Some(self.read_u32()?.into());
            } else if io::copy(&mut self.source.by_ref().take(len), &mut io::sink())? < len {
                return Err(io::ErrorKind::UnexpectedEof.into());
            }
        }
        Ok(None)
    }

    fn open_frame(&mut self, magic: u32, announced: Option<u64>) -> io::Result<Frame> {
        let mut start = [0; 6];
        start[..4].copy_from_slice(&magic.to_le_bytes());
        self.source.read_exact(&mut start[4..])?;
        let [.., flags, window] = start;
        let mut decoder = FrameDecoder::new();
        // The decoder rounds its window up to a power of two.
        let allowed =
            self.limit.saturating_sub(DECODER_TABLES).checked_ilog2().map_or(0, |n| 1 << n);
        decoder.set_max_window_size(LARGEST_WINDOW.min(allowed));
        decoder.init(start.chain(&mut self.source)).map_err(|error| match error {
            FrameDecoderError::WindowSizeTooBig {
                requested: window @ ..=LARGEST_WINDOW, ..
            } => {
                let bytes = window.next_power_of_two() + DECODER_TABLES;
                Error::from(Need::of_decompressor(bytes)).into_io()
            }
            FrameDecoderError::WindowSizeTooBig { .. } => {
                Error::too_large("its zstd window is over 2 GiB").into_io()
            }
            error => invalid(error),
        })?;
        if flags & 0x08 != 0 {
            return Err(invalid("a frame sets the reserved bit"));
        }
        let is_one_segment = flags & 0x20 != 0;
        let declared_len = (is_one_segment || flags >> 6 != 0).then(|| decoder.content_size());
        let window = if is_one_segment {
            decoder.content_size()
        } else {
            (8 + u64::from(window & 7)) << (7 + (window >> 3))
        };
        Ok(Frame { decoder, announced, declared_len, window, checked_bytes: 1 << 20, len: 0 })
    }
}

fn invalid(cause: impl ToString) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, cause.to_string())
}

impl Frame {
    /// Fails if the next block could make the decoder grow its buffer beyond the free memory, at
    /// which it would panic. It doubles the buffer, and holds the old and the new one meanwhile.
    fn check_memory(&mut self) -> io::Result<()> {
        let filled = (self.decoder.blocks_decoded() as u64 + 1) * LARGEST_BLOCK;
        if filled.min(self.window) > self.checked_bytes {
            self.checked_bytes *= 2;
            let error = |_| no_memory_for(format!("a zstd window of {} MiB", self.window >> 20));
            check_available(self.checked_bytes + self.checked_bytes / 2 + DECODER_TABLES)
                .map_err(error)?;
        }
        Ok(())
    }
}

impl<R: BufRead> Read for Zstd<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            if self.frame.is_none() {
                self.frame = self.next_frame()?;
            }
            let Some(frame) = &mut self.frame else { return Ok(0) };
            while frame.decoder.can_collect() == 0 && !frame.decoder.is_finished() {
                frame.check_memory()?;
                let one = BlockDecodingStrategy::UptoBlocks(1);
                frame.decoder.decode_blocks(&mut self.source, one).map_err(invalid)?;
            }
            let len = frame.decoder.read(buffer)?;
            frame.len += len as u64;
            let is_wrong = |declared| frame.len > declared || (len == 0 && frame.len < declared);
            if frame.declared_len.is_some_and(is_wrong) {
                return Err(invalid("a frame has the wrong length"));
            }
            if len > 0 {
                return Ok(len);
            }
            let stored = frame.decoder.get_checksum_from_data();
            if stored.is_some() && stored != frame.decoder.get_calculated_checksum() {
                return Err(invalid("a frame has the wrong checksum"));
            }
            self.is_pzstd &= frame.announced == Some(frame.decoder.bytes_read_from_source());
            self.frame = None;
        }
    }
}
