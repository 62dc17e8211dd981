//! Moving a state through a host's stream, which may take or give any number of bytes at a time.

use brasa_formats::limits::DOCUMENT_BYTES;

/// `read` fills the start of a buffer, and returns how much: nothing at the end or after an error.
/// `None` if there is more than any state holds.
pub fn read_all(mut read: impl FnMut(&mut [u8]) -> i64) -> Option<Vec<u8>> {
    let (mut bytes, mut piece) = (Vec::new(), vec![0; 1 << 16]);
    while let count @ 1.. = read(&mut piece) {
        bytes.extend(piece.get(..count as usize).filter(|_| bytes.len() < DOCUMENT_BYTES)?);
    }
    Some(bytes)
}

/// `write` returns how much it took.
pub fn write_all(mut bytes: &[u8], mut write: impl FnMut(&[u8]) -> i64) -> bool {
    while !bytes.is_empty() {
        let count @ 1.. = write(bytes) else { return false };
        bytes = bytes.get(count as usize..).unwrap_or_default();
    }
    true
}
