//! Lays sections out as a file.

use std::io::{self, Write};

use memmap2::MmapMut;

use super::copies_encode::CopyPlan;
use super::{Kind, LINE, Out, PAGE, SIGNATURE, VERSION, body_start};
use crate::Result;
use crate::sys::map::buffer;

/// Writes of this size, at multiples of it, let the page cache hold the file in huge pages.
pub(crate) const WRITE_BUFFER: u64 = 8 << 20;

/// The sections at their offsets.
struct Body<'a> {
    sections: Vec<(u64, &'a Out)>,
    start: u64,
    end: u64,
}

impl<'a> Body<'a> {
    fn new(all: impl IntoIterator<Item = &'a Out>) -> Self {
        let mut sections: Vec<(u64, &Out)> = all.into_iter().map(|section| (0, section)).collect();
        let start = body_start(sections.len()) as u64;
        let mut end = start;
        for (offset, section) in &mut sections {
            // A remote reader fetches whole pages, so each page of these sections takes one.
            if matches!(section.kind(), Kind::Blocks | Kind::TextPages) {
                end = end.next_multiple_of(PAGE);
            }
            *offset = end;
            end += section.len().next_multiple_of(LINE);
        }
        Self { sections, start, end: end + LINE }
    }

    /// Fills `buffer` with the file's bytes from `start` on, zeros where no section lies.
    fn copy(&self, start: u64, buffer: &mut [u8]) -> io::Result<()> {
        let end = start + buffer.len() as u64;
        let mut filled = 0;
        for &(offset, section) in &self.sections {
            let [from, to] = [start.max(offset), end.min(offset + section.len())];
            if from < to {
                let place = (from - start) as usize..(to - start) as usize;
                buffer[filled..place.start].fill(0);
                filled = place.end;
                section.read_into(from - offset, &mut buffer[place])?;
            }
        }
        buffer[filled..].fill(0);
        Ok(())
    }

    /// The checksums of `bytes`, which are the file's from the page at `start` on.
    fn checksums(&self, start: u64, bytes: &[u8]) -> impl Iterator<Item = u32> {
        let pages = (start..).step_by(PAGE as usize).zip(bytes.chunks(PAGE as usize));
        pages.map(|(at, page)| crc32fast::hash(&page[self.start.saturating_sub(at) as usize..]))
    }

    /// The header and the table of checksums, given the checksum of each page.
    fn frame(&self, sums: &[u32]) -> [Vec<u8>; 2] {
        let salted = |salt: u32| -> Vec<u8> {
            sums.iter().flat_map(|sum| (sum ^ salt).to_le_bytes()).collect()
        };
        let salt = crc32fast::hash(&salted(0));
        [header(self, salt), salted(salt)]
    }
}

pub(crate) fn write_file(sections: &[Out], sink: &mut dyn Write) -> io::Result<()> {
    let is_searched_first = |out: &&Out| matches!(out.kind(), Kind::Separators | Kind::Blocks);
    let (mut ordered, rest): (Vec<&Out>, Vec<&Out>) = sections.iter().partition(is_searched_first);
    if ordered.is_empty() {
        return write_body(&Body::new(sections), sink);
    }
    // A file for hosting starts with the copies. They name offsets, which follow from their length.
    ordered.extend(rest);
    let plan = CopyPlan::new(&ordered);
    let draft = plan.write(&ordered, &vec![0; ordered.len()])?;
    let placed = Body::new([&draft].into_iter().chain(ordered.iter().copied())).sections;
    let copies = plan.write(&ordered, &Vec::from_iter(placed[1..].iter().map(|it| it.0)))?;
    write_body(&Body::new([&copies].into_iter().chain(ordered)), sink)
}

fn write_body(body: &Body, sink: &mut dyn Write) -> io::Result<()> {
    // The checksums are taken from pieces that stay in the cache.
    const PIECE: u64 = 64 * PAGE;
    let mut buffer = vec![0; WRITE_BUFFER.min(body.end) as usize];
    let mut sums = Vec::with_capacity(body.end.div_ceil(PAGE) as usize);
    for at in (0..body.end).step_by(PIECE as usize) {
        let piece = &mut buffer[..PIECE.min(body.end - at) as usize];
        body.copy(at, piece)?;
        sums.extend(body.checksums(at, piece));
    }
    let [header, table] = body.frame(&sums);
    for at in (0..body.end).step_by(WRITE_BUFFER as usize) {
        let piece = &mut buffer[..WRITE_BUFFER.min(body.end - at) as usize];
        body.copy(at, piece)?;
        if at == 0 {
            piece[..header.len()].copy_from_slice(&header);
        }
        sink.write_all(piece)?;
    }
    sink.write_all(&table)?;
    sink.flush()
}

/// The file of these sections in memory, for a build that has to query them.
pub(crate) fn write_to_buffer<'a>(sections: impl IntoIterator<Item = &'a Out>) -> Result<MmapMut> {
    let body = Body::new(sections);
    let mut file = buffer(body.end + 4 * body.end.div_ceil(PAGE))?;
    let (bytes, rest) = file.split_at_mut(body.end as usize);
    body.copy(0, bytes)?;
    let [header, table] = body.frame(&Vec::from_iter(body.checksums(0, bytes)));
    bytes[..header.len()].copy_from_slice(&header);
    rest.copy_from_slice(&table);
    Ok(file)
}

fn header(body: &Body, salt: u32) -> Vec<u8> {
    let mut head = SIGNATURE.to_vec();
    head.extend(VERSION.to_le_bytes());
    head.extend([0; 4]);
    head.extend(body.end.to_le_bytes());
    head.extend((body.sections.len() as u32).to_le_bytes());
    head.extend(salt.to_le_bytes());
    for (offset, section) in &body.sections {
        head.extend(section.kind().tag());
        head.extend(section.number.to_le_bytes());
        head.extend(u16::from(section.kind().required()).to_le_bytes());
        head.extend(offset.to_le_bytes());
        head.extend(section.len().to_le_bytes());
    }
    head.resize(body_start(body.sections.len()), 0);
    let sum = crc32fast::hash(&head[16..]);
    head[12..16].copy_from_slice(&sum.to_le_bytes());
    head
}
