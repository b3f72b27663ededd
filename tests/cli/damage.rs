//! Files that are no index, or no longer one.

use crate::support::{Folder, random_text};

const READERS: [&str; 7] = [
    "count bad a",
    "locate bad a",
    "extract bad",
    "lookup bad 0",
    "info bad",
    "verify bad",
    "verify bad --quick",
];

fn sound_index() -> (Folder, Vec<u8>) {
    let folder = Folder::indexed(&[("a", &random_text(11, 50_000, b"abcdefgh"))]);
    let bytes = folder.read("x.bwix");
    (folder, bytes)
}

/// Changes the header or the section table, and makes their checksum fit.
fn forged(index: &[u8], at: usize, new: &[u8]) -> Vec<u8> {
    let sections = u32::from_le_bytes(index[24..28].try_into().unwrap()) as usize;
    let mut bytes = index.to_vec();
    bytes[at..at + new.len()].copy_from_slice(new);
    let checksum = crc32fast::hash(&bytes[16..(32 + 24 * sections).next_multiple_of(64)]);
    bytes[12..16].copy_from_slice(&checksum.to_le_bytes());
    bytes
}

#[test]
fn each_kind_of_wrong_file_has_its_own_message() {
    let (folder, index) = sound_index();
    let to_crlf = index.split(|&byte| byte == b'\n').collect::<Vec<_>>().join(&b"\r\n"[..]);
    for (bytes, message) in [
        (vec![], "the file is empty"),
        (b"\x1f\x8b\x08\0\0\0\0\0\0\x03\x03\0\0\0\0\0\0\0\0\0".to_vec(), "gzip"),
        (b"\x28\xb5\x2f\xfd\0\0\0\0".to_vec(), "zstd"),
        (b"\xfd7zXZ\0\0\0".to_vec(), "xz"),
        ([b"\xef\xbf\xbd", &index[1..]].concat(), "re-encoded as text"),
        (vec![1; 100], "the signature is missing"),
        (b"Some words.\n".to_vec(), "looks like text"),
        (b"bwix set 1\n".to_vec(), "open its directory"),
        (to_crlf, "line endings"),
        (forged(&index, 8, &2u32.to_le_bytes()), "version 2"),
        (forged(&index, 32, b"NEXT"), "required section NEXT"),
        (index[..index.len() / 2].to_vec(), "truncated"),
    ] {
        folder.write("bad", bytes);
        for arguments in READERS {
            let run = folder.run(arguments);
            run.fails("bwix: bad: ").fails(message);
            assert_eq!(run.stderr().lines().count(), 1);
            assert!(run.0.stdout.is_empty() || arguments == "info bad");
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_header_that_claims_huge_sizes_is_refused_in_little_memory() {
    let (folder, index) = sound_index();
    for (bytes, message) in [
        (forged(&index, 16, &(1u64 << 44).to_le_bytes()), "truncated"),
        (forged(&index, 16, &(u64::MAX - 63).to_le_bytes()), "truncated"),
        (forged(&index, 24, &u32::MAX.to_le_bytes()), "sections"),
    ] {
        folder.write("bad", bytes);
        for arguments in READERS {
            let script = format!("ulimit -v 262144; ulimit -t 2; exec \"$0\" {arguments}");
            folder.shell(&script).fails(message);
        }
    }
}

#[test]
fn a_flipped_bit_is_found() {
    let (folder, mut index) = sound_index();
    let sections = bwix::Section::list(&index).unwrap();
    let bwt = sections.iter().find(|section| section.name == "bwt").unwrap();
    index[(bwt.offset + bwt.len / 2) as usize] ^= 1;
    folder.write("bad", index);
    for arguments in ["verify bad", "verify bad --quick", "extract bad", "locate bad a", "info bad"]
    {
        folder.run(arguments).fails("bwix: bad: damaged index: checksum mismatch in bwt");
    }
    assert_eq!(folder.run("info bad").0.stdout, folder.run("info x.bwix").bytes());
}

#[test]
fn info_lists_the_sections_of_a_cut_file() {
    let (folder, index) = sound_index();
    folder.write("bad", &index[..1000]);
    for arguments in ["info bad", "info bad --json"] {
        let run = folder.run(arguments);
        let printed = String::from_utf8_lossy(&run.fails("it has 1000 bytes").0.stdout);
        assert!(printed.contains("ALPH") && printed.contains("SAMP") && !printed.contains("rows"));
    }
}
