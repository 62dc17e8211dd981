mod damage;
mod rooms;

use super::*;

const SAMPLES: [f32; 3] = [0.5, -0.25, -1.0];

fn chunk(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [id, &(body.len() as u32).to_le_bytes()[..], body].concat()
}

fn format(code: u16, bits: u16, rate: u32) -> Vec<u8> {
    let [rate_low, rate_high] = [rate as u16, (rate >> 16) as u16];
    chunk(
        b"fmt ",
        [code, 1, rate_low, rate_high, 0, 0, bits / 8, bits].map(u16::to_le_bytes).as_flattened(),
    )
}

fn pcm16() -> Vec<u8> {
    SAMPLES.iter().flat_map(|sample| ((sample * 32_768.0) as i16).to_le_bytes()).collect()
}

fn riff(chunks: &[&[u8]]) -> Vec<u8> {
    [b"RIFF\0\0\0\0WAVE", &chunks.concat()[..]].concat()
}

fn response(bytes: Vec<u8>) -> Result<Vec<f32>> {
    Ok(Reader::from_bytes(bytes, Path::new("x.wav"))?.into_response()?.channels.remove(0))
}

#[test]
fn reads_every_depth_that_hound_writes() {
    for bits in [8, 16, 24, 32] {
        let sample_format = hound::SampleFormat::Int;
        let spec =
            hound::WavSpec { channels: 3, sample_rate: 8000, bits_per_sample: bits, sample_format };
        let mut bytes = std::io::Cursor::new(Vec::new());
        let mut writer = hound::WavWriter::new(&mut bytes, spec).unwrap();
        for sample in SAMPLES.iter().flat_map(|&sample| [sample, 0.0, 0.0]) {
            writer.write_sample((sample * 2f32.powi(i32::from(bits) - 1)) as i32).unwrap();
        }
        writer.finalize().unwrap();
        assert_eq!(response(bytes.into_inner()).unwrap(), SAMPLES, "{bits} bits");
    }
}

#[test]
fn hound_reads_what_is_written() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("Größe 音.wav");
    write(&path, &[SAMPLES, [0.0; 3]], 44_100.0, Depth::Float32).unwrap();
    let floats: Vec<f32> = hound::WavReader::open(&path).unwrap().samples().flatten().collect();
    assert_eq!(floats, [0.5, 0.0, -0.25, 0.0, -1.0, 0.0]);
    write(&path, &[[0.5, -1.0, 2.0]], 44_100.0, Depth::Integer24).unwrap();
    let wholes: Vec<i32> = hound::WavReader::open(&path).unwrap().samples().flatten().collect();
    assert_eq!(wholes, [1 << 22, -1 << 23, (1 << 23) - 1]);
}

#[test]
fn reads_awkward_layouts() {
    let (fmt, data, odd) =
        (format(1, 16, 48_000), chunk(b"data", &pcm16()), chunk(b"bext", b"odd"));
    let doubles: Vec<u8> =
        SAMPLES.iter().flat_map(|&sample| f64::from(sample).to_le_bytes()).collect();
    let ds64 = chunk(b"ds64", [0u64, 6, 3].map(u64::to_le_bytes).as_flattened());
    let unsized_data = [&b"data\xff\xff\xff\xff"[..], &pcm16()].concat();
    let big_endian = b"RIFX\0\0\0\0WAVEfmt \0\0\0\x10\0\x01\0\x01\0\0\xbb\x80\0\0\0\0\0\x02\0\x10\
                       data\0\0\0\x06\x40\0\xe0\0\x80\0";
    let aiff =
        b"FORM\0\0\0\x34AIFFCOMM\0\0\0\x12\0\x01\0\0\0\x03\0\x10\x40\x0e\xbb\x80\0\0\0\0\0\0\
                 SSND\0\0\0\x0e\0\0\0\0\0\0\0\0\x40\0\xe0\0\x80\0";
    for (case, bytes) in [
        ("padded", riff(&[&odd, &[0], &fmt, &data, &odd])),
        ("padded with a letter", riff(&[&fmt, &odd, b"x", &data])),
        ("unpadded", riff(&[&odd, &odd, &fmt, &odd, &data])),
        ("format last", riff(&[&data, &fmt])),
        ("streamed", riff(&[&fmt, &unsized_data])),
        ("size never written", riff(&[&fmt, b"data\0\0\0\0", &pcm16()])),
        ("cut inside a frame", riff(&[&fmt, b"data\xf0\0\0\0", &pcm16(), &[7]])),
        ("64-bit float", riff(&[&format(3, 64, 48_000), &chunk(b"data", &doubles)])),
        ("RF64", [b"RF64", &riff(&[&ds64, &fmt, &unsized_data, &odd])[4..]].concat()),
        ("RIFX", big_endian.to_vec()),
        ("AIFF", aiff.to_vec()),
    ] {
        assert_eq!(response(bytes).unwrap(), SAMPLES, "{case}");
    }
}

#[test]
fn refusals_name_the_file_and_the_cause() {
    let (fmt, data) = (format(1, 16, 48_000), chunk(b"data", &pcm16()));
    for (cause, bytes) in [
        ("not audio", b"notes".to_vec()),
        ("web page", b"\n<!DOCTYPE html><html>".to_vec()),
        ("RAR archive", b"Rar!\x1a\x07".to_vec()),
        ("zip under another name", b"PK\x03\x04".to_vec()),
        ("cut short", riff(&[&fmt, &data])[..30].to_vec()),
        ("empty", riff(&[&fmt, &chunk(b"data", &[])])),
        ("silent", riff(&[&fmt, &chunk(b"data", &[0; 8])])),
        ("compressed", riff(&[&format(0x55, 0, 48_000), &data])),
        ("compressed AIFF (codec ima4)", aifc(b"ima4", 16, 1, &[0; 42])),
        ("compressed CAF (codec aac)", caf(b"aac ", [0, 0, 1024, 1, 0], 4, &[])),
        ("cut short", caf(b"lpcm", [0, 2, 1, 1, 16], 100, &pcm16())),
        ("macOS side file", b"\0\x05\x16\x07\0\x02\0\0Mac OS X".to_vec()),
        ("sample rate of 0", riff(&[&format(1, 16, 0), &data])),
        ("not finite", riff(&[&format(3, 32, 48_000), &chunk(b"data", &f32::NAN.to_le_bytes())])),
        ("is 31.0 s long", riff(&[&format(1, 8, 8000), &chunk(b"data", &vec![1; 248_000])])),
    ] {
        let message = response(bytes).unwrap_err().to_string();
        assert!(message.starts_with("\"x.wav\"") && message.contains(cause), "{message}");
    }
}

/// `SAMPLES` as signed integers.
fn integers(bytes: usize, big_endian: bool) -> Vec<u8> {
    let encode = |sample: &f32| {
        let mut top = ((sample * 2f32.powi(31)) as i32).to_be_bytes()[..bytes].to_vec();
        if !big_endian {
            top.reverse();
        }
        top
    };
    SAMPLES.iter().flat_map(encode).collect()
}

/// Mono at 48 kHz. `sound` follows the sound chunk's size.
fn aifc(code: &[u8; 4], bits: u8, frames: u8, sound: &[u8]) -> Vec<u8> {
    let start = b"FORM\0\0\0\0AIFCANNO\0\0\0\x03odd\0COMM\0\0\0\x18\0\x01\0\0\0";
    let (rate, size) = (b"\x40\x0e\xbb\x80\0\0\0\0\0\0", (sound.len() as u32).to_be_bytes());
    [&start[..], &[frames, 0, bits], rate, code, b"\0\0SSND", &size, sound].concat()
}

/// Mono at 48 kHz. `layout` is the flags, the bytes and frames per packet, the channels and bits.
fn caf(code: &[u8; 4], layout: [u32; 5], size: i64, samples: &[u8]) -> Vec<u8> {
    let start = [&b"caff\0\x01\0\0desc"[..], &32u64.to_be_bytes(), &48e3f64.to_be_bytes(), code];
    let data = [&b"free\0\0\0\0\0\0\0\x03odddata"[..], &size.to_be_bytes(), &[0; 4], samples];
    [start.concat(), layout.map(u32::to_be_bytes).concat(), data.concat()].concat()
}

#[test]
fn reads_aiff_and_caf_in_every_layout() {
    let plain = |code, bits, samples: &[u8]| aifc(code, bits, 3, &[&[0; 8], samples].concat());
    let blocks = [&b"\0\0\0\x02\0\0\0\x08xx"[..], &integers(3, true), b"padding"].concat();
    let floats = SAMPLES.map(f32::to_be_bytes).concat();
    let tagged = [&integers(2, false)[..], b"info\0\0\0\0\0\0\0\0"].concat();
    for (case, bytes) in [
        ("16-bit sowt", plain(b"sowt", 16, &integers(2, false))),
        ("24-bit sowt", plain(b"sowt", 24, &integers(3, false))),
        ("8-bit AIFF", plain(b"NONE", 8, &integers(1, true))),
        ("20-bit AIFF", plain(b"NONE", 20, &integers(3, true))),
        ("float AIFF", plain(b"FL32", 32, &floats)),
        ("offset and block size", aifc(b"NONE", 24, 3, &blocks)),
        ("piped AIFF", [aifc(b"twos", 16, 0, &[]), vec![0; 8], integers(2, true)].concat()),
        ("8-bit CAF", caf(b"lpcm", [0, 1, 1, 1, 8], 7, &integers(1, true))),
        ("CAF with a chunk after", caf(b"lpcm", [2, 2, 1, 1, 16], 10, &tagged)),
        ("24 bits in 32", caf(b"lpcm", [0, 4, 1, 1, 24], 16, &integers(4, true))),
        ("unclosed float CAF", caf(b"lpcm", [1, 4, 1, 1, 32], -1, &floats)),
    ] {
        assert_eq!(response(bytes).unwrap(), SAMPLES, "{case}");
    }
}

#[test]
fn a_law_and_mu_law_give_the_values_of_g711() {
    for (wav_code, code, bytes, wanted) in [
        (6, b"alaw", [0xd5, 0x55, 0xc5, 0xaa, 0x2a], [8.0, -8.0, 264.0, 32_256.0, -32_256.0]),
        (7, b"ulaw", [0xff, 0x7e, 0xef, 0x80, 0x00], [0.0, -8.0, 132.0, 32_124.0, -32_124.0]),
    ] {
        for file in [
            riff(&[&format(wav_code, 8, 8000), &chunk(b"data", &bytes)]),
            aifc(code, 16, 5, &[&[0; 8][..], &bytes].concat()),
            caf(code, [0, 1, 1, 1, 8], 9, &bytes),
        ] {
            assert_eq!(response(file).unwrap(), wanted.map(|value: f32| value / 32_768.0));
        }
    }
}

#[test]
fn compressed_files_hold_their_tone_in_time_and_to_its_end() {
    // Each is 0.5 s of 440 Hz at half of full scale, from ffmpeg or libFLAC. Without its header, an MP3
    // cannot say that its encoder delayed it by 1105 frames.
    let wanted = brasa_dsp::measure::sine(440.0, 0.5, 8000, 16_000.0);
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/samples/audio");
    for (name, delay_frames, most_error) in [
        ("tone.mp3", 0, 0.01),
        ("tone-headerless.mp3", 1105, 0.01),
        ("tone-lossless.caf", 0, 1e-7),
        ("tone.flac", 0, 1e-7),
    ] {
        let audio = read(&folder.join(name)).unwrap();
        let got = &audio.channels[0][delay_frames..];
        assert!(got.len() == 8000 || delay_frames > 0 && got.len() > 8000, "{name}: {}", got.len());
        assert!(brasa_dsp::measure::error_ratio(&wanted, &got[..8000]) < most_error, "{name}");
    }
}
