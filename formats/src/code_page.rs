//! Text that is not Unicode. Only names can be affected, so a wrong guess never changes a sound.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{BIG5, GBK, SHIFT_JIS};

/// The code page is guessed from this much of the names.
const SAMPLE_BYTES: usize = 1 << 14;

/// Reads `bytes` as UTF-8, or else in the code page that its words fit best. In Shift JIS, Big5
/// and GBK a character's second byte may be that of a backslash. Where that may have happened, the
/// first reading that is `well_formed` is taken.
pub(crate) fn decode(bytes: Vec<u8>, well_formed: impl Fn(&str) -> bool) -> String {
    let bytes = match String::from_utf8(bytes) {
        Ok(text) => return text,
        Err(error) => error.into_bytes(),
    };
    let may_hide_backslash = bytes.windows(2).any(|pair| pair[0] >= 0x80 && pair[1] == b'\\');
    if !may_hide_backslash && is_damaged_utf8(&bytes) {
        return String::from_utf8_lossy(&bytes).into();
    }
    // No code page uses the byte of a quotation mark for anything else.
    let names = bytes.split_inclusive(|&byte| byte == b'"').filter(|piece| !piece.is_ascii());
    let sample: Vec<u8> = names.flatten().copied().take(SAMPLE_BYTES).collect();
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, sample.len() < SAMPLE_BYTES);
    let guess = detector.guess(None, Utf8Detection::Deny);

    let read = |page: &'static encoding_rs::Encoding| page.decode_without_bom_handling(&bytes).0;
    let pages = if may_hide_backslash { &[guess, SHIFT_JIS, BIG5, GBK][..] } else { &[] };
    let fitting = pages.iter().map(|page| read(page)).find(|text| well_formed(text));
    fitting.unwrap_or_else(|| read(guess)).into()
}

/// A code page makes a valid UTF-8 character only by chance, and seldom three for each bad one.
fn is_damaged_utf8(bytes: &[u8]) -> bool {
    let (mut good, mut bad) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        good += chunk.valid().chars().filter(|character| !character.is_ascii()).count();
        bad += usize::from(!chunk.invalid().is_empty());
    }
    good >= 3 * bad
}

#[cfg(test)]
mod tests {
    use brasa_dsp::model::nam::examples;

    use crate::AnyFile;

    fn name_read_from(name: &[u8]) -> String {
        let rest = examples::lstm(1, 1);
        let bytes =
            [br#"{"metadata":{"name":""#, name, br#"","gain":NaN},"#, &rest.as_bytes()[1..]];
        match AnyFile::parse(bytes.concat(), "x").unwrap() {
            AnyFile::Model(file) => file.credits.name,
            _ => panic!("it is a model"),
        }
    }

    #[test]
    fn names_in_legacy_code_pages_are_read() {
        for (name, bytes) in [
            ("Größe", &b"Gr\xf6\xdfe"[..]),
            ("Café – São João", b"Caf\xe9 \x96 S\xe3o Jo\xe3o"),
            ("Żółty wzmacniacz", b"\xaf\xf3\xb3ty wzmacniacz"),
            ("Усилитель", b"\xd3\xf1\xe8\xeb\xe8\xf2\xe5\xeb\xfc"),
            ("ギターソロ", b"\x83\x4d\x83\x5e\x81\x5b\x83\x5c\x83\x8d"),
            ("表", b"\x95\x5c"),
            ("吉他音箱", b"\xbc\xaa\xcb\xfb\xd2\xf4\xcf\xe4"),
            ("Größe ü\u{fffd}", b"Gr\xc3\xb6\xc3\x9fe \xc3\xbc\xc3"),
        ] {
            assert_eq!(name_read_from(bytes), name);
        }
    }

    #[test]
    #[cfg(unix)]
    fn so_is_the_name_of_a_file_from_an_old_archive() {
        let name: &std::ffi::OsStr = std::os::unix::ffi::OsStrExt::from_bytes(b"Gr\xf6\xdfe.wav");
        assert_eq!(crate::loadout::name_of(name.as_ref()), "Größe");
    }
}
