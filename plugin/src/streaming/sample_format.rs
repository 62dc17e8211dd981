//! The ways in which an ASIO driver lays out a sample.

#[derive(Clone, Copy)]
pub struct SampleFormat {
    pub bytes: usize,
    /// How many of the low bits an integer uses, or `None` for a float.
    bits: Option<u32>,
    is_big_endian: bool,
}

impl SampleFormat {
    /// From ASIO's sample type, where adding 16 makes one little-endian. `None` for DSD.
    pub fn of_asio_type(number: i32) -> Option<Self> {
        let (bytes, bits) = match (0..32).contains(&number).then_some(number % 16)? {
            0 => (2, Some(16)),
            1 => (3, Some(24)),
            2 => (4, Some(32)),
            3 => (4, None),
            4 => (8, None),
            8 => (4, Some(16)),
            9 => (4, Some(18)),
            10 => (4, Some(20)),
            11 => (4, Some(24)),
            _ => return None,
        };
        Some(Self { bytes, bits, is_big_endian: number < 16 })
    }

    pub fn read(self, sample: &[u8]) -> f32 {
        let append = |word: u64, byte: &u8| word << 8 | u64::from(*byte);
        let word = match self.is_big_endian {
            true => sample.iter().fold(0, append),
            false => sample.iter().rev().fold(0, append),
        };
        match self.bits {
            Some(bits) => ((word as u32) << (32 - bits)).cast_signed() as f32 / 2f32.powi(31),
            None if self.bytes == 4 => f32::from_bits(word as u32),
            None => f64::from_bits(word) as f32,
        }
    }

    /// Clips at full scale.
    pub fn write(self, value: f32, sample: &mut [u8]) {
        let value = value.clamp(-1.0, 1.0);
        let word = match self.bits {
            Some(bits) => {
                let full_scale = f64::from(1u32 << (bits - 1));
                ((f64::from(value) * full_scale).round().min(full_scale - 1.0) as i64)
                    .cast_unsigned()
            }
            None if self.bytes == 4 => value.to_bits().into(),
            None => f64::from(value).to_bits(),
        };
        sample.iter_mut().zip(word.to_le_bytes()).for_each(|(place, byte)| *place = byte);
        if self.is_big_endian {
            sample.reverse();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::SampleFormat;

    #[test]
    fn each_type_has_its_documented_bytes_and_full_scale_does_not_wrap() {
        let minus_a_quarter: [(i32, &[u8]); 9] = [
            (0, &[0xe0, 0]),
            (16, &[0, 0xe0]),
            (17, &[0, 0, 0xe0]),
            (18, &[0, 0, 0, 0xe0]),
            (19, &(-0.25f32).to_le_bytes()),
            (4, &(-0.25f64).to_be_bytes()),
            (24, &[0, 0xe0, 0xff, 0xff]),
            (25, &[0, 0x80, 0xff, 0xff]),
            (27, &[0, 0, 0xe0, 0xff]),
        ];
        for (number, bytes) in minus_a_quarter {
            let format = SampleFormat::of_asio_type(number).unwrap();
            let mut written = vec![0; format.bytes];
            format.write(-0.25, &mut written);
            assert_eq!((&*written, format.read(bytes)), (bytes, -0.25), "type {number}");
            format.write(3.0, &mut written);
            assert!((format.read(&written) - 1.0).abs() < 1e-4, "type {number}");
        }
        assert!(SampleFormat::of_asio_type(32).is_none());
    }
}
