//! Moving a state through a host's stream, which may take or give any number of bytes at a time.

use brasa_formats::limits::DOCUMENT_BYTES;

/// The gear of rigs A and B, and room for the rest.
const STATE_BYTES: usize = 2 * DOCUMENT_BYTES + (20 << 20);

/// `read` fills the start of a buffer, and returns how much: nothing at the end or after an error.
/// `None` if there is more than any state holds.
pub fn read_all(mut read: impl FnMut(&mut [u8]) -> i64) -> Option<Vec<u8>> {
    let (mut bytes, mut piece) = (Vec::new(), vec![0; 1 << 16]);
    while let count @ 1.. = read(&mut piece) {
        bytes.extend(piece.get(..count as usize).filter(|_| bytes.len() < STATE_BYTES)?);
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_state_with_two_full_rigs_is_read_and_an_endless_stream_is_not() {
        let mut left = 2 * DOCUMENT_BYTES;
        let two_rigs = read_all(|piece| {
            let count = left.min(piece.len());
            left -= count;
            count as i64
        });
        assert_eq!(two_rigs.map(|bytes| bytes.len()), Some(2 * DOCUMENT_BYTES));
        assert!(read_all(|piece| piece.len() as i64).is_none());
    }
}
