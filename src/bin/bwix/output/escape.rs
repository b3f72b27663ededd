//! Makes any bytes safe for a tab-separated column, a JSON string, a terminal or a message.

pub fn push_number(out: &mut Vec<u8>, number: impl itoa::Integer) {
    out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
}

/// Appends a byte as two hexadecimal digits.
pub fn push_hex(out: &mut Vec<u8>, byte: u8) {
    out.extend([byte >> 4, byte & 15].map(|digit| b"0123456789abcdef"[usize::from(digit)]));
}

/// Appends one byte as an escape sequence: `\t`, `\n`, `\r`, `\\`, or else `\xNN`.
pub fn push_escape(out: &mut Vec<u8>, byte: u8) {
    match byte {
        b'\t' => out.extend_from_slice(br"\t"),
        b'\n' => out.extend_from_slice(br"\n"),
        b'\r' => out.extend_from_slice(br"\r"),
        b'\\' => out.extend_from_slice(br"\\"),
        _ => {
            out.extend_from_slice(br"\x");
            push_hex(out, byte);
        }
    }
}

/// Appends a tab-separated column with its ASCII control bytes escaped. Backslashes are escaped
/// too, so that a reader can recover the bytes.
pub fn push_escaped(out: &mut Vec<u8>, bytes: &[u8]) {
    let special = |byte: u8| byte.is_ascii_control() | (byte == b'\\');
    // Unlike `any`, this fold has no branch, and compiles to vector code.
    if !bytes.iter().fold(false, |found, &byte| found | special(byte)) {
        return out.extend_from_slice(bytes);
    }
    for &byte in bytes {
        if special(byte) { push_escape(out, byte) } else { out.push(byte) }
    }
}

/// Appends a JSON string with its quotes.
///
/// `serde_json` would change released output: it writes `\b` and `\f` for our `\u0008` and
/// `\u000c`, and a bare DEL for our `\u007f`.
pub fn push_json_string(out: &mut Vec<u8>, text: &str) {
    out.push(b'"');
    let plain =
        text.bytes().take_while(|byte| !matches!(byte, ..b' ' | b'"' | b'\\' | 0x7f)).count();
    out.extend_from_slice(&text.as_bytes()[..plain]);
    for byte in text.bytes().skip(plain) {
        match byte {
            b'"' => out.extend_from_slice(br#"\""#),
            b'\t' | b'\n' | b'\r' | b'\\' => push_escape(out, byte),
            _ if byte.is_ascii_control() => {
                out.extend_from_slice(br"\u00");
                push_hex(out, byte);
            }
            _ => out.push(byte),
        }
    }
    out.push(b'"');
}

/// Appends text for a terminal. Bytes that are not UTF-8 are escaped, and so are control characters
/// other than those in `kept`.
pub fn push_visible(out: &mut Vec<u8>, bytes: &[u8], kept: &[char]) {
    for chunk in bytes.utf8_chunks() {
        for letter in chunk.valid().chars() {
            let mut buffer = [0; 4];
            let bytes = letter.encode_utf8(&mut buffer).as_bytes();
            if letter.is_control() && !kept.contains(&letter) {
                bytes.iter().for_each(|&byte| push_escape(out, byte));
            } else {
                out.extend_from_slice(bytes);
            }
        }
        chunk.invalid().iter().for_each(|&byte| push_escape(out, byte));
    }
}

/// Any bytes as text for a message.
pub fn readable(bytes: &[u8]) -> String {
    let mut escaped = Vec::new();
    push_escaped(&mut escaped, bytes);
    String::from_utf8_lossy(&escaped).into_owned()
}

/// Like [`readable`], but cut after 200 bytes, since a pattern can be as long as a book.
pub fn shortened(bytes: &[u8]) -> String {
    const SHOWN: usize = 200;
    if bytes.len() > SHOWN { readable(&bytes[..SHOWN]) + "..." } else { readable(bytes) }
}
