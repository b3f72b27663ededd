//! Numbers of up to 42 bits in LEB128: seven bits a byte, the least significant first.

pub(crate) const MAX_VARINT_BYTES: usize = 6;

/// Takes a number from the start of `bytes`. Gives `None` if it is cut off or too long.
pub(crate) fn take_varint(bytes: &mut &[u8]) -> Option<u64> {
    let mut value = 0;
    for i in 0..MAX_VARINT_BYTES {
        let byte = *bytes.split_off_first()?;
        value |= u64::from(byte & 0x7f) << (7 * i);
        if byte < 0x80 {
            return Some(value);
        }
    }
    None
}

/// Takes a length and that many bytes from the start of `bytes`.
pub(crate) fn take_string<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
    let len = take_varint(bytes)?.try_into().ok()?;
    bytes.split_off(..len)
}

/// The bytes of `value`.
pub(crate) fn varint(value: u64) -> impl Iterator<Item = u8> {
    let rests = core::iter::successors(Some(value), |&rest| (rest >= 0x80).then_some(rest >> 7));
    rests.map(|rest| rest as u8 & 0x7f | u8::from(rest >= 0x80) << 7)
}
