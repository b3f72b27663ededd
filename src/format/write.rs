//! Lays sections out as a file.

use std::io::{self, Write};

use super::{Kind, LINE, PAGE, SIGNATURE, VERSION, body_start};

/// A section being written: the counterpart of `Fields`.
pub(crate) struct Out {
    kind: Kind,
    number: u16,
    bytes: Vec<u8>,
}

impl Out {
    pub fn new(kind: Kind) -> Self {
        Self::numbered(kind, 0)
    }

    pub fn numbered(kind: Kind, number: u16) -> Self {
        Self { kind, number, bytes: Vec::new() }
    }

    pub fn kind(&self) -> Kind {
        self.kind
    }

    pub fn len(&self) -> usize {
        self.bytes.len()
    }

    pub fn number(&mut self, value: u64) {
        self.bytes.extend(value.to_le_bytes());
    }

    pub fn words(&mut self, words: &[u64]) {
        self.bytes.extend(words.iter().flat_map(|word| word.to_le_bytes()));
    }

    /// Writes `bytes` and pads them to a whole word.
    pub fn bytes(&mut self, bytes: &[u8]) {
        self.bytes.extend_from_slice(bytes);
        self.pad(8);
    }

    /// Writes `parts` as one array and pads it to a whole word, reserving no more memory than
    /// needed.
    pub fn joined<'a>(&mut self, parts: impl Iterator<Item = &'a [u8]> + Clone) {
        self.bytes.reserve_exact(parts.clone().map(<[u8]>::len).sum::<usize>() + 8);
        parts.for_each(|part| self.bytes.extend_from_slice(part));
        self.pad(8);
    }

    /// Appends `count` words of zeros, for the caller to fill in place.
    pub fn zeroed_words(&mut self, count: usize) -> &mut [u8] {
        let start = self.bytes.len();
        self.bytes.reserve_exact(8 * count);
        self.bytes.resize(start + 8 * count, 0);
        &mut self.bytes[start..]
    }

    /// Pads to the start of a line.
    pub fn align(&mut self) {
        self.pad(LINE as usize);
    }

    fn pad(&mut self, unit: usize) {
        self.bytes.resize(self.bytes.len().next_multiple_of(unit), 0);
    }
}

/// Writes of this size, at multiples of it, let the page cache hold the file in huge pages.
pub(crate) const WRITE_BUFFER: u64 = 8 << 20;

/// The sections at their offsets.
struct Body<'a>(Vec<(u64, &'a Out)>);

impl Body<'_> {
    /// Fills `buffer` with the file's bytes from `start` on, zeros where no section lies.
    fn copy(&self, start: u64, buffer: &mut [u8]) {
        buffer.fill(0);
        let end = start + buffer.len() as u64;
        for &(offset, section) in &self.0 {
            let from = start.max(offset);
            let to = end.min(offset + section.bytes.len() as u64);
            if from < to {
                let bytes = &section.bytes[(from - offset) as usize..(to - offset) as usize];
                buffer[(from - start) as usize..][..bytes.len()].copy_from_slice(bytes);
            }
        }
    }
}

pub(crate) fn write_file(sections: &[Out], sink: &mut dyn Write) -> io::Result<()> {
    let start = body_start(sections.len()) as u64;
    let mut body = Body(Vec::new());
    let mut end = start;
    for section in sections {
        body.0.push((end, section));
        end += (section.bytes.len() as u64).next_multiple_of(LINE);
    }
    end += LINE;

    let mut buffer = [0; PAGE as usize];
    let checksum = |page: u64| {
        let from = (page * PAGE).max(start);
        let bytes = &mut buffer[..(((page + 1) * PAGE).min(end) - from) as usize];
        body.copy(from, bytes);
        crc32fast::hash(bytes)
    };
    let sums: Vec<u32> = (0..end.div_ceil(PAGE)).map(checksum).collect();
    let salted =
        |salt: u32| -> Vec<u8> { sums.iter().flat_map(|sum| (sum ^ salt).to_le_bytes()).collect() };
    let salt = crc32fast::hash(&salted(0));

    let mut buffer = vec![0; WRITE_BUFFER.min(end) as usize];
    for at in (0..end).step_by(WRITE_BUFFER as usize) {
        let piece = &mut buffer[..WRITE_BUFFER.min(end - at) as usize];
        body.copy(at, piece);
        if at == 0 {
            piece[..start as usize].copy_from_slice(&header(&body, end, salt));
        }
        sink.write_all(piece)?;
    }
    sink.write_all(&salted(salt))?;
    sink.flush()
}

pub(crate) fn write_to_vec(sections: &[Out]) -> Vec<u8> {
    let len = sections.iter().map(Out::len).sum::<usize>();
    let mut bytes = Vec::with_capacity(len + len / 512 + 1024);
    write_file(sections, &mut bytes).expect("a vector takes any bytes");
    bytes
}

fn header(body: &Body, end: u64, salt: u32) -> Vec<u8> {
    let mut head = SIGNATURE.to_vec();
    head.extend(VERSION.to_le_bytes());
    head.extend([0; 4]);
    head.extend(end.to_le_bytes());
    head.extend((body.0.len() as u32).to_le_bytes());
    head.extend(salt.to_le_bytes());
    for (offset, section) in &body.0 {
        head.extend(section.kind.tag());
        head.extend(section.number.to_le_bytes());
        head.extend(u16::from(section.kind.required()).to_le_bytes());
        head.extend(offset.to_le_bytes());
        head.extend((section.bytes.len() as u64).to_le_bytes());
    }
    head.resize(body_start(body.0.len()), 0);
    let sum = crc32fast::hash(&head[16..]);
    head[12..16].copy_from_slice(&sum.to_le_bytes());
    head
}
