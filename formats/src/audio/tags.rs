//! The tags that players add before and after compressed audio.

use std::io::{Read, Seek, SeekFrom};

use super::pcm::unsigned;

const ID3V1_BYTES: u64 = 128;
const ID3V2_HEADER_BYTES: u64 = 10;
/// An APE tag ends with a footer of this size, and may start with a header of the same.
const APE_FOOTER_BYTES: u64 = 32;

/// Of the tag that starts with these bytes, if one does.
pub fn length_from_start(start: &[u8; 16]) -> Option<u64> {
    match start {
        [b'I', b'D', b'3', 2..=4, _, _, size @ ..] => {
            // Seven bits to a byte, so that no byte looks like the start of an MP3's frame.
            let size = size[..4].iter().fold(0, |size, &byte| size << 7 | u64::from(byte & 0x7f));
            Some(ID3V2_HEADER_BYTES + size)
        }
        [b'T', b'A', b'G', ..] => Some(ID3V1_BYTES),
        _ if start.starts_with(b"APETAGEX") => {
            Some(APE_FOOTER_BYTES + unsigned(&start[12..], false))
        }
        _ => None,
    }
}

/// Where the audio ends: before an APE tag and an ID3v1 tag, if it has them. symphonia would take
/// them for part of a FLAC's last frame, and drop that frame.
pub fn end_of_audio(source: &mut (impl Read + Seek)) -> std::io::Result<u64> {
    let mut end = source.seek(SeekFrom::End(0))?;
    let mut bytes_before = |end: u64, distance: u64| {
        let mut bytes = [0; APE_FOOTER_BYTES as usize];
        if let Some(start) = end.checked_sub(distance) {
            source.seek(SeekFrom::Start(start))?;
            source.read_exact(&mut bytes)?;
        }
        std::io::Result::Ok(bytes)
    };
    let is_ape = |bytes: &[u8]| bytes.starts_with(b"APETAGEX");
    let last = bytes_before(end, ID3V1_BYTES)?;
    if last.starts_with(b"TAG") && !last.starts_with(b"TAGEX") {
        end -= ID3V1_BYTES;
    }
    let footer = bytes_before(end, APE_FOOTER_BYTES)?;
    if is_ape(&footer) {
        // The size counts the footer, but not the header.
        end = end.saturating_sub(unsigned(&footer[12..16], false));
        if is_ape(&bytes_before(end, APE_FOOTER_BYTES)?) {
            end -= APE_FOOTER_BYTES;
        }
    }
    Ok(end)
}
