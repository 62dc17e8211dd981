//! Compressed files that have lost or changed bytes.

use super::*;

const FLAC: &[u8] = include_bytes!("../../../../tests/samples/audio/tone.flac");
const MP3: &[u8] = include_bytes!("../../../../tests/samples/audio/tone.mp3");
const HEADERLESS_MP3: &[u8] = include_bytes!("../../../../tests/samples/audio/tone-headerless.mp3");
const APPLE_LOSSLESS: &[u8] = include_bytes!("../../../../tests/samples/audio/tone-lossless.caf");

fn decoded(bytes: &[u8]) -> Result<Vec<f32>> {
    Ok(Reader::from_bytes(bytes.into(), Path::new("x"))?.into_audio()?.channels.remove(0))
}

fn flipped(bytes: &[u8], at: usize, bit: usize) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    bytes[at] ^= 1 << bit;
    bytes
}

fn id3v1() -> Vec<u8> {
    [&b"TAG"[..], &[b'x'; 125]].concat()
}

#[test]
fn a_flac_with_any_byte_changed_is_refused_or_whole() {
    let whole = decoded(FLAC).unwrap();
    let ends = (0..200).chain(FLAC.len() - 20..FLAC.len());
    for at in ends.chain((200..FLAC.len()).step_by(23)) {
        if let Ok(samples) = decoded(&flipped(FLAC, at, at % 8)) {
            assert!(samples == whole, "byte {at}");
        }
    }
    let error = decoded(&flipped(FLAC, FLAC.len() / 2, 0)).unwrap_err().to_string();
    assert!(error.contains("is damaged: audio is missing at 0.22 s"), "{error}");
}

#[test]
fn an_mp3_that_lost_a_frame_is_refused() {
    for file in [MP3, HEADERLESS_MP3] {
        let is_header = |&at: &usize| file[at..].starts_with(&[0xff, 0xf3]);
        let header = (file.len() / 2..).find(is_header).unwrap();
        for (at, bit) in [(header, 3), (header + 1, 7), (header + 2, 4)] {
            let error = decoded(&flipped(file, at, bit)).unwrap_err().to_string();
            assert!(error.contains("audio is missing at 0."), "{error}");
        }
    }
}

#[test]
fn a_file_that_was_cut_off_is_refused() {
    for file in [FLAC, MP3, APPLE_LOSSLESS] {
        let error = decoded(&file[..file.len() / 2]).map(drop).unwrap_err().to_string();
        assert!(error.contains("damaged") || error.contains("cut short"), "{error}");
    }
}

#[test]
fn joined_mp3s_are_not_cut_to_the_first_in_silence() {
    let error = decoded(&[MP3, MP3].concat()).unwrap_err().to_string();
    assert!(error.contains("its header says 0.5 s"), "{error}");
    let joined = decoded(&[HEADERLESS_MP3, &id3v1(), HEADERLESS_MP3].concat()).unwrap();
    assert_eq!(joined.len(), 2 * decoded(HEADERLESS_MP3).unwrap().len());
}

#[test]
fn tags_and_an_unknown_length_are_no_damage() {
    let id3v2 = [&b"ID3\x04\0\0\0\0\x01\0"[..], &[0; 128]].concat();
    let ape = [&b"APETAGEX\xd0\x07\0\0\x20\0\0\0"[..], &[0; 16]].concat();
    for file in [FLAC, MP3] {
        for tagged in [
            [file, &id3v1()].concat(),
            [file, &ape, &ape, &id3v1()].concat(),
            [&id3v2, file, &[0; 500]].concat(),
        ] {
            assert!(decoded(&tagged).unwrap() == decoded(file).unwrap());
        }
    }
    let mut piped = FLAC.to_vec();
    // The low 32 bits of the length, and the checksum of the audio.
    piped[22..42].fill(0);
    assert!(decoded(&piped).unwrap() == decoded(FLAC).unwrap());
}
