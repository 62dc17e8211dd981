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
    SAMPLES.iter().flat_map(|it| ((it * 32_768.0) as i16).to_le_bytes()).collect()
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
        for sample in SAMPLES.iter().flat_map(|&it| [it, 0.0, 0.0]) {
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
    let doubles: Vec<u8> = SAMPLES.iter().flat_map(|&it| f64::from(it).to_le_bytes()).collect();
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
        ("not audio", b"<html>".to_vec()),
        ("cut short", riff(&[&fmt, &data])[..30].to_vec()),
        ("empty", riff(&[&fmt, &chunk(b"data", &[])])),
        ("silent", riff(&[&fmt, &chunk(b"data", &[0; 8])])),
        ("compressed", riff(&[&format(0x55, 0, 48_000), &data])),
        ("sample rate of 0", riff(&[&format(1, 16, 0), &data])),
        ("not finite", riff(&[&format(3, 32, 48_000), &chunk(b"data", &f32::NAN.to_le_bytes())])),
        ("is 31.0 s long", riff(&[&format(1, 8, 8000), &chunk(b"data", &vec![1; 248_000])])),
    ] {
        let message = response(bytes).unwrap_err().to_string();
        assert!(message.starts_with("\"x.wav\"") && message.contains(cause), "{message}");
    }
}
