//! Built-in cabinets. They are synthetic: drawn from how such speakers behave, not recorded.

use super::ImpulseResponse;
use crate::filter::Section;
use crate::ramp::fade_out;
use crate::spectrum::{self, Complex};
use crate::{Random, measure};

const RATE: f64 = 48_000.0;
const FRAMES: usize = 2048;
const DESIGN_SIZE: usize = 1 << 15;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Synthetic {
    Open1x12,
    Open2x12,
    Closed4x12,
}

struct Voicing {
    /// The cone's resonance in its box: hertz and Q.
    resonance: (f64, f64),
    /// Broad features: hertz, Q and dB.
    bells: &'static [(f64, f64, f64)],
    /// Where the cone stops radiating.
    roll_off_hertz: f64,
    /// Sound from the back of the cone, the box's walls and other speakers: milliseconds and gain.
    arrivals: &'static [(f64, f64)],
}

impl Synthetic {
    pub const ALL: [Self; 3] = [Self::Open1x12, Self::Open2x12, Self::Closed4x12];

    pub fn name(self) -> &'static str {
        match self {
            Self::Open1x12 => "1x12 open",
            Self::Open2x12 => "2x12",
            Self::Closed4x12 => "4x12 closed",
        }
    }

    fn voicing(self) -> Voicing {
        match self {
            Self::Open1x12 => Voicing {
                resonance: (88.0, 1.0),
                bells: &[(420.0, 0.9, -2.5), (1400.0, 2.5, -3.5), (2700.0, 1.3, 5.5)],
                roll_off_hertz: 5600.0,
                arrivals: &[(1.9, -0.3), (4.6, 0.12)],
            },
            Self::Open2x12 => Voicing {
                resonance: (82.0, 1.25),
                bells: &[
                    (750.0, 1.0, 1.5),
                    (1550.0, 2.8, -4.5),
                    (2300.0, 1.6, 4.5),
                    (3900.0, 2.5, 3.0),
                ],
                roll_off_hertz: 5200.0,
                arrivals: &[(0.85, 0.16), (2.4, -0.22), (5.3, 0.1)],
            },
            Self::Closed4x12 => Voicing {
                resonance: (104.0, 1.7),
                bells: &[
                    (480.0, 0.8, -3.5),
                    (1450.0, 3.0, -5.0),
                    (2400.0, 1.8, 4.5),
                    (3800.0, 2.2, 4.0),
                ],
                roll_off_hertz: 4900.0,
                arrivals: &[(0.9, 0.2), (1.35, 0.1), (1.8, -0.14), (4.2, -0.08)],
            },
        }
    }

    pub fn response(self) -> ImpulseResponse {
        let voicing = self.voicing();
        let (hertz, q) = voicing.resonance;
        let mut sections = vec![
            Section::second_order(hertz, 1.0 / q, [1.0, 0.0, 0.0], RATE),
            Section::second_order(voicing.roll_off_hertz, 0.8, [0.04, 0.0, 1.0], RATE),
            Section::low_pass(1.15 * voicing.roll_off_hertz, RATE),
        ];
        sections
            .extend(voicing.bells.iter().map(|&(hertz, q, db)| Section::bell(hertz, q, db, RATE)));
        // Above 1 kHz the cone breaks up into many narrow modes.
        let mut random = Random::new(self as u64);
        sections.extend((0..28).map(|mode| {
            let hertz = 1000.0 * 1.09f64.powf(f64::from(mode) + random.unit());
            let depth_db = 2.0 + 0.2 * f64::from(mode);
            let db = depth_db * random.between(-1.0, 0.8);
            Section::bell(hertz, random.between(8.0, 20.0), db, RATE)
        }));

        // What arrives later has come round a corner, and has lost its treble.
        let indirect = Section::low_pass(1500.0, RATE);
        let bin = |index: usize| {
            let hertz = index as f64 * RATE / DESIGN_SIZE as f64;
            let arrival = |&(ms, gain): &(f64, f64)| {
                Complex::from_polar(gain, -std::f64::consts::TAU * hertz * ms * 1e-3)
            };
            let late: Complex = voicing.arrivals.iter().map(arrival).sum();
            let speaker: Complex =
                sections.iter().map(|section| section.response(hertz, RATE)).product();
            speaker * (1.0 + late * indirect.response(hertz, RATE))
        };
        let mut taps = spectrum::inverse((0..=DESIGN_SIZE / 2).map(bin).collect());
        taps.truncate(FRAMES);
        fade_out(&mut taps, FRAMES / 4);
        let gain = 0.5 / f64::from(measure::peak(&taps));
        measure::scale(&mut taps, gain);
        ImpulseResponse::mono(taps, RATE)
    }
}
