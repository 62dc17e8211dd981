//! Binary data inside JSON: zlib, whose checksum reveals damage, then base64.

use std::io::Read;

use base64::prelude::*;
use flate2::Compression;
use flate2::bufread::{ZlibDecoder, ZlibEncoder};

use crate::Problem;
use crate::error::refuse;

pub fn pack(bytes: &[u8]) -> String {
    let mut packed = Vec::new();
    let mut encoder = ZlibEncoder::new(bytes, Compression::new(3));
    encoder.read_to_end(&mut packed).expect("memory does not fail to read");
    BASE64_STANDARD.encode(packed)
}

pub fn unpack(text: &str, most_bytes: usize) -> Result<Vec<u8>, Problem> {
    let packed = BASE64_STANDARD.decode(text).map_err(Problem::damaged)?;
    let mut bytes = Vec::new();
    let mut decoder = ZlibDecoder::new(&packed[..]).take(most_bytes as u64 + 1);
    decoder.read_to_end(&mut bytes).map_err(Problem::damaged)?;
    if bytes.len() > most_bytes {
        refuse!("holds data that unpacks to more than the limit of {most_bytes} bytes.");
    }
    Ok(bytes)
}

/// Lossless. The first bytes of all samples come first, then all second bytes, and so on, since
/// neighbours share their exponents and that is what compresses.
pub fn pack_samples(samples: &[f32]) -> String {
    let plane = |byte: usize| samples.iter().map(move |sample| sample.to_le_bytes()[byte]);
    pack(&(0..4).flat_map(plane).collect::<Vec<u8>>())
}

pub fn unpack_samples(text: &str, most_frames: usize) -> Result<Vec<f32>, Problem> {
    let bytes = unpack(text, 4 * most_frames)?;
    let frames = bytes.len() / 4;
    let sample = |at: usize| f32::from_le_bytes(std::array::from_fn(|n| bytes[n * frames + at]));
    let samples: Vec<f32> = (0..frames).map(sample).collect();
    if !bytes.len().is_multiple_of(4) || !samples.iter().all(|sample| sample.is_finite()) {
        return Err(Problem::damaged("its samples are not all finite numbers"));
    }
    Ok(samples)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn samples_return_exactly_and_within_the_limit_only() {
        let samples = brasa_dsp::Random::new(1).noise(1000);
        let packed = pack_samples(&samples);
        assert_eq!(unpack_samples(&packed, 1000).unwrap(), samples);
        assert!(unpack_samples(&packed, 999).unwrap_err().to_string().contains("limit"));
        assert!(unpack_samples(&packed[..packed.len() - 40], 1000).is_err());
    }
}
