//! A cabinet's response, drawn from how speakers, boxes and rooms behave. Nothing in it is recorded.

use super::ImpulseResponse;
use crate::filter::{Section, State};
use crate::ramp::fade_out;
use crate::{Random, measure};

const RATE: f64 = 48_000.0;
const FRAMES: usize = 2048;
/// The first reflections inside the box come back through the cone after this long.
const DIFFUSE_START_S: f64 = 0.0007;
const DIFFUSE_DECAY_S: f64 = 0.008;

/// As a dynamic microphone hears it, at the edge of the dust cap.
#[derive(Debug, PartialEq)]
pub struct Design {
    /// The cone's resonance in its box: hertz and Q.
    pub resonance: (f64, f64),
    /// Broad features: hertz, Q and dB.
    pub bells: &'static [(f64, f64, f64)],
    /// Where the cone begins to break up into many narrow modes.
    pub break_up_hertz: f64,
    /// Where it stops radiating.
    pub roll_off_hertz: f64,
    /// Sound from the back of the cone, the box's walls and other speakers: milliseconds and gain.
    pub arrivals: &'static [(f64, f64)],
    /// The level of all the later reflections together, against the direct sound.
    pub diffuse_db: f64,
    /// Chooses the modes and the reflections.
    pub seed: u64,
}

fn filter(samples: &mut [f32], sections: &[Section]) {
    for section in sections {
        let mut state = State::default();
        for sample in &mut *samples {
            *sample = section.tick(&mut state, f64::from(*sample)) as f32;
        }
    }
}

impl Design {
    pub fn response(&self) -> ImpulseResponse {
        let mut random = Random::new(self.seed);
        let mut taps = self.distinct_arrivals();
        taps[0] = 1.0;
        taps.iter_mut().zip(self.diffuse_tail(&mut random)).for_each(|(tap, late)| *tap += late);
        filter(&mut taps, &self.speaker(&mut random));
        fade_out(&mut taps, FRAMES / 4);
        let gain = 0.5 / f64::from(measure::peak(&taps));
        measure::scale(&mut taps, gain);
        ImpulseResponse::mono(taps, RATE)
    }

    fn speaker(&self, random: &mut Random) -> Vec<Section> {
        let (hertz, q) = self.resonance;
        let mut sections = vec![
            Section::second_order(hertz, 1.0 / q, [1.0, 0.0, 0.0], RATE),
            // A cliff, and then a gentler slope.
            Section::second_order(self.roll_off_hertz, 0.7, [0.3, 0.3, 1.0], RATE),
            Section::low_pass(1.05 * self.roll_off_hertz, RATE),
            Section::low_pass(1.6 * self.roll_off_hertz, RATE),
        ];
        sections.extend(self.bells.iter().map(|&(hertz, q, db)| Section::bell(hertz, q, db, RATE)));
        // Standing waves in the box.
        for mode in 0..6 {
            let hertz = 210.0 * 1.28f64.powf(f64::from(mode) + random.unit());
            let db = random.between(2.0, 4.5) * if mode % 2 == 0 { 0.7 } else { -1.0 };
            sections.push(Section::bell(hertz, random.between(5.0, 9.0), db, RATE));
        }
        // Peaks and dips take turns, so that the modes leave the broad shape alone.
        for mode in 0..30 {
            let hertz = self.break_up_hertz * 1.09f64.powf(f64::from(mode) + random.unit());
            let depth_db = (3.5 + 0.35 * f64::from(mode)) * random.between(0.3, 1.0);
            let db = if mode % 2 == 0 { -depth_db } else { 0.6 * depth_db };
            sections.push(Section::bell(hertz, random.between(9.0, 22.0), db, RATE));
        }
        sections
    }

    /// These have come round a corner, and have lost their treble.
    fn distinct_arrivals(&self) -> Vec<f32> {
        let mut taps = vec![0.0; FRAMES];
        for &(ms, gain) in self.arrivals {
            taps[(1e-3 * ms * RATE) as usize] += gain as f32;
        }
        filter(&mut taps, &[Section::low_pass(1500.0, RATE)]);
        taps
    }

    /// Noise that dies away. A box and a close microphone add little of it to the bass.
    fn diffuse_tail(&self, random: &mut Random) -> Vec<f32> {
        let mut tail = random.noise(FRAMES);
        for (frame, tap) in tail.iter_mut().enumerate() {
            let since_s = frame as f64 / RATE - DIFFUSE_START_S;
            *tap *= if since_s < 0.0 { 0.0 } else { (-since_s / DIFFUSE_DECAY_S).exp() as f32 };
        }
        let gain = measure::db_to_gain(self.diffuse_db) / measure::energy(&tail).sqrt();
        measure::scale(&mut tail, gain);
        filter(&mut tail, &[Section::high_pass(200.0, RATE)]);
        tail
    }
}
