//! The clicks and drums. Each is a sine that falls in pitch, and some hiss.

use std::f32::consts::TAU;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sound {
    Downbeat,
    Beat,
    Subdivision,
    Kick,
    Snare,
    HiHat,
    SoftHiHat,
}

struct Design {
    /// At the start, and once it has fallen.
    hertz: [f32; 2],
    /// The level of each part, and the time in which it falls by 1/e.
    tone: (f32, f32),
    hiss: (f32, f32),
    /// Under this the hiss is cut.
    hiss_hertz: f32,
}

const FALL_S: f32 = 0.02;
const SILENT: f32 = 1e-4;

impl Sound {
    fn design(self) -> Design {
        let click = |hertz, level| Design {
            hertz: [hertz; 2],
            tone: (level, 0.012),
            hiss: (0.2 * level, 0.001),
            hiss_hertz: 2000.0,
        };
        let hat = |level| Design {
            hertz: [0.0; 2],
            tone: (0.0, 1.0),
            hiss: (level, 0.02),
            hiss_hertz: 7000.0,
        };
        match self {
            Self::Downbeat => click(1760.0, 0.7),
            Self::Beat => click(1175.0, 0.5),
            Self::Subdivision => click(880.0, 0.22),
            Self::Kick => Design {
                hertz: [170.0, 52.0],
                tone: (0.7, 0.07),
                hiss: (0.15, 0.003),
                hiss_hertz: 1500.0,
            },
            Self::Snare => Design {
                hertz: [260.0, 185.0],
                tone: (0.3, 0.035),
                hiss: (0.4, 0.05),
                hiss_hertz: 1200.0,
            },
            Self::HiHat => hat(0.3),
            Self::SoftHiHat => hat(0.15),
        }
    }
}

/// A value that is multiplied by the same factor with each frame.
#[derive(Clone, Copy, Default)]
struct Decay {
    value: f32,
    factor: f32,
}

impl Decay {
    fn new((value, seconds): (f32, f32), rate: f32) -> Self {
        Self { value, factor: (-1.0 / (seconds * rate)).exp() }
    }

    fn advance(&mut self) -> f32 {
        let value = self.value;
        self.value = if value > 1e-9 { value * self.factor } else { 0.0 };
        value
    }
}

#[derive(Clone, Copy, Default)]
pub struct Voice {
    tone: Decay,
    hiss: Decay,
    /// In radians, and radians a frame.
    phase: f32,
    speed: f32,
    extra_speed: Decay,
    noise: u32,
    /// The part of the hiss that is cut, and the share by which that follows it.
    rumble: f32,
    rumble_share: f32,
}

impl Voice {
    pub fn new(sound: Sound, rate: f32) -> Self {
        let Design { hertz: [first, last], tone, hiss, hiss_hertz } = sound.design();
        Self {
            tone: Decay::new(tone, rate),
            hiss: Decay::new(hiss, rate),
            phase: 0.0,
            speed: TAU * last / rate,
            extra_speed: Decay::new((TAU * (first - last) / rate, FALL_S), rate),
            noise: 1,
            rumble: 0.0,
            rumble_share: 1.0 - (-TAU * hiss_hertz / rate).exp(),
        }
    }

    pub fn level(&self) -> f32 {
        self.tone.value + self.hiss.value
    }

    pub fn is_sounding(&self) -> bool {
        self.level() > SILENT
    }

    pub fn add_to(&mut self, samples: &mut [f32]) {
        for sample in samples {
            self.phase += self.speed + self.extra_speed.advance();
            if self.phase > TAU {
                self.phase -= TAU;
            }
            self.noise = self.noise.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            let noise = self.noise.cast_signed() as f32 / i32::MAX as f32;
            self.rumble += self.rumble_share * (noise - self.rumble);
            *sample += self.tone.advance() * self.phase.sin()
                + self.hiss.advance() * (noise - self.rumble);
        }
    }
}
