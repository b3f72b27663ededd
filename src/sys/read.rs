//! Reads for inputs that may be very many and very short. `io::copy` and `read_to_end` zero kilobytes
//! ahead of the reader at each call, which takes longer than indexing a short document.

use std::io::{self, ErrorKind, Read};

/// The bytes that are read before a standard function takes over.
pub(crate) const SHORT_INPUT: usize = 512;

/// Fills `buffer` as far as the reader's end allows, and gives the number of bytes read.
pub(crate) fn read_up_to(reader: &mut impl Read, buffer: &mut [u8]) -> io::Result<usize> {
    let mut len = 0;
    while len < buffer.len() {
        match reader.read(&mut buffer[len..]) {
            Ok(0) => break,
            Ok(more) => len += more,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(len)
}

/// `io::copy`, without its cost for a short input.
#[cfg(feature = "input")]
pub(crate) fn copy(mut reader: impl Read, mut writer: impl io::Write) -> io::Result<u64> {
    let mut head = [0; SHORT_INPUT];
    let len = read_up_to(&mut reader, &mut head)?;
    writer.write_all(&head[..len])?;
    Ok(len as u64 + if len < SHORT_INPUT { 0 } else { io::copy(&mut reader, &mut writer)? })
}
