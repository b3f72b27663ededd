//! Changes to an index file that know its sections, and the repair of its checksums.

use fastrand::Rng;

const HEADER: usize = 32;
const ENTRY: usize = 24;
const LINE: usize = 64;
const PAGE: usize = 4096;

fn word(bytes: &[u8], at: usize) -> u64 {
    u64::from_le_bytes(bytes[at..at + 8].try_into().unwrap())
}

fn body_start(sections: usize) -> usize {
    (HEADER + ENTRY * sections).next_multiple_of(LINE)
}

fn section_count(file: &[u8]) -> Option<usize> {
    Some(u32::from_le_bytes(file.get(24..HEADER)?[..4].try_into().unwrap()).min(128) as usize)
}

/// Makes a file's length and checksums fit its header.
pub fn repair(file: &mut Vec<u8>) {
    let Some(count) = section_count(file) else { return };
    let start = body_start(count);
    let end = word(file, 16);
    if (start as u64..(file.len() + PAGE) as u64).contains(&end) {
        let end = end as usize;
        file.resize(end, 0);
        for page in (0..end).step_by(PAGE) {
            let sum = crc32fast::hash(&file[page.max(start)..end.min(page + PAGE)]);
            file.extend(sum.to_le_bytes());
        }
        let salt = crc32fast::hash(&file[end..]).to_le_bytes();
        file[end..].iter_mut().zip(salt.iter().cycle()).for_each(|(byte, salt)| *byte ^= salt);
        file[28..HEADER].copy_from_slice(&salt);
    }
    if let Some(covered) = file.get(16..start) {
        let sum = crc32fast::hash(covered);
        file[12..16].copy_from_slice(&sum.to_le_bytes());
    }
}

pub fn repaired(mut file: Vec<u8>) -> Vec<u8> {
    repair(&mut file);
    file
}

/// An entry of the section table that lies within the file.
#[derive(Clone)]
struct Entry {
    /// The tag, the number and the flags.
    kind: [u8; 8],
    place: std::ops::Range<usize>,
}

fn entries(file: &[u8]) -> Vec<Entry> {
    let table = file.get(HEADER..).unwrap_or_default().chunks_exact(ENTRY);
    let entry = |entry: &[u8]| {
        let start = usize::try_from(word(entry, 8)).ok()?;
        let end = start.checked_add(word(entry, 16).try_into().ok()?)?;
        let kind = entry[..8].try_into().unwrap();
        (end <= file.len()).then_some(Entry { kind, place: start..end })
    };
    table.take(section_count(file).unwrap_or(0)).filter_map(entry).collect()
}

type Section<'a> = ([u8; 8], &'a [u8]);

fn sections(file: &[u8]) -> Vec<Section<'_>> {
    entries(file).into_iter().map(|entry| (entry.kind, &file[entry.place])).collect()
}

/// A file of these sections, without its checksums.
fn laid_out(sections: &[Section]) -> Vec<u8> {
    let mut file = b"\x89BWX\r\n\x1a\n\x01".to_vec();
    file.resize(body_start(sections.len()), 0);
    for (number, (kind, bytes)) in sections.iter().enumerate() {
        let place = [file.len(), bytes.len()].map(|value| (value as u64).to_le_bytes());
        let entry = [*kind, place[0], place[1]];
        file[HEADER + ENTRY * number..][..ENTRY].copy_from_slice(entry.as_flattened());
        file.extend(*bytes);
        file.resize(file.len().next_multiple_of(LINE), 0);
    }
    file.resize(file.len() + LINE, 0);
    let end = file.len() as u64;
    file[16..24].copy_from_slice(&end.to_le_bytes());
    file[24] = sections.len() as u8;
    file
}

/// Makes a few changes, and leaves the checksums to [`repair`].
pub fn forge(rng: &mut Rng, file: &mut Vec<u8>) {
    for _ in 0..rng.u8(1..3) {
        match rng.u8(..16) {
            0 => rearrange(rng, file),
            1 => {
                let table = body_start(section_count(file).unwrap_or(0)).min(file.len());
                change(rng, &mut file[..table]);
            }
            _ => forge_sections(rng, file, |_| true),
        }
    }
}

/// Changes one section whose tag is wanted. A small one is as likely as a large one.
pub fn forge_sections(rng: &mut Rng, file: &mut [u8], is_wanted: impl Fn(&[u8]) -> bool) {
    let mut entries = entries(file);
    entries.retain(|entry| is_wanted(&entry.kind[..4]));
    let Some(entry) = rng.choice(entries) else { return };
    let section = &mut file[entry.place];
    // The fields that give the sizes of all others come first.
    let len = if rng.u8(..4) == 0 { section.len().min(48) } else { section.len() };
    change(rng, &mut section[..len]);
}

fn change(rng: &mut Rng, bytes: &mut [u8]) {
    if bytes.len() < 8 {
        return;
    }
    let size = 1 << rng.u32(..4);
    let [at, other] = [(); 2].map(|()| rng.usize(..bytes.len() / size) * size);
    let mut value = [0; 8];
    value[..size].copy_from_slice(&bytes[at..at + size]);
    let old = u64::from_le_bytes(value);
    let power = 1 << rng.usize(..8 * size);
    let new = match rng.u8(..12) {
        0 => rng.choice([0, u64::MAX, power, power - 1]).unwrap(),
        1 => rng.u64(..),
        2 | 3 => old.wrapping_add_signed(rng.choice([-2, -1, 1, 2, 64, -64]).unwrap()),
        // Moved bits and swapped values keep the counts right, and so get past more checks.
        4 => old ^ (3 * (power >> 1)),
        5 => return (0..size).for_each(|byte| bytes.swap(at + byte, other + byte)),
        6 => {
            let len = rng.usize(..=LINE.min(bytes.len() - at.max(other)));
            return bytes.copy_within(other..other + len, at);
        }
        7 => {
            let len = rng.usize(..=LINE.min(bytes.len() - at));
            return bytes[at..at + len].fill(if rng.bool() { 0 } else { 0xff });
        }
        _ => old ^ power,
    };
    bytes[at..at + size].copy_from_slice(&new.to_le_bytes()[..size]);
}

/// Drops, moves, renumbers, shortens or lengthens a section.
fn rearrange(rng: &mut Rng, file: &mut Vec<u8>) {
    let mut all = sections(file);
    if all.is_empty() {
        return;
    }
    let [at, other] = [(); 2].map(|()| rng.usize(..all.len()));
    let mut resized = all[at].1.to_vec();
    let step = rng.choice([8, LINE]).unwrap();
    let place = rng.usize(..=resized.len() / 8) * 8;
    match rng.u8(..5) {
        0 => _ = all.remove(at),
        1 => all.swap(at, other),
        2 => all[at].0[4] = rng.u8(..18),
        3 => {
            resized.drain(place..resized.len().min(place + step));
            all[at].1 = &resized;
        }
        _ => {
            resized.splice(place..place, vec![0; step]);
            all[at].1 = &resized;
        }
    }
    *file = laid_out(&all);
}

/// `file` with one section of `other`, in place of its own of that kind.
pub fn cross(rng: &mut Rng, file: &[u8], other: &[u8]) -> Vec<u8> {
    let mut all = sections(file);
    if let Some(taken) = rng.choice(sections(other)) {
        // The BWT's tags differ only in their last letter.
        all.retain(|own| own.0[..3] != taken.0[..3] || own.0[4] != taken.0[4]);
        all.push(taken);
    }
    laid_out(&all)
}
