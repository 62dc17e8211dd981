//! Moving a cabinet's microphone, or changing it, as a filter behind the response.
//!
//! A response stands for a dynamic microphone at the edge of the dust cap. The filter is what any
//! other choice differs by, so at the controls' defaults there is none.

use super::ImpulseResponse;
use crate::Processor;
use crate::channels::Pair;
use crate::filter::{Gliding, Section};
use crate::measure::guitar_weights;
use crate::ramp::Ramp;
use crate::settings::{Adjustable, Control, Settings};
use crate::spectrum;

const SECTIONS: usize = 5;
/// The loudness is worked out at this many positions, of which the default is one.
const POSITIONS: usize = 9;
/// It is weighed in bands of a third of an octave, from here up to 10 kHz.
const LOWEST_HERTZ: f64 = 40.0;
const BANDS: usize = 24;

/// How a microphone differs from the dynamic one, in dB.
struct Colour {
    bass: f64,
    presence: f64,
    air: f64,
}

/// In the order of the control's choices: dynamic, ribbon and condenser.
const COLOURS: [Colour; 3] = [
    Colour { bass: 0.0, presence: 0.0, air: 0.0 },
    Colour { bass: 7.8, presence: -3.2, air: -1.0 },
    Colour { bass: 3.5, presence: -3.5, air: 5.0 },
];

#[derive(Clone, Copy, PartialEq)]
pub struct MicControls {
    /// From 0 at the centre of the cone to 1 at its edge.
    pub position: Control,
    pub choice: Control,
}

impl MicControls {
    /// For cabinet A, and for B.
    pub const BOTH: [Self; 2] = [
        Self { position: Control::MicAPosition, choice: Control::MicA },
        Self { position: Control::MicBPosition, choice: Control::MicB },
    ];
}

#[derive(Clone, Copy, PartialEq)]
struct Placing {
    position: f64,
    colour: usize,
}

impl Placing {
    const USUAL: Self = Self { position: Control::MicAPosition.spec().default as f64, colour: 0 };

    /// A user's response has a microphone in it already, and so gets only a gentle tilt.
    fn sections(self, is_built_in: bool, rate: f64) -> [Section; SECTIONS] {
        let outwards = self.position - Self::USUAL.position;
        let Colour { bass, presence, air } = COLOURS[self.colour];
        let (beaming_db, cancelling_db) = if is_built_in { (-8.0, -5.0) } else { (-3.5, 0.0) };
        // Off the axis, sound from the cone's two sides cancels, and lower the further out it is.
        let cancelling_hertz = 7500.0 * 0.55f64.powf(self.position);
        [
            Section::low_shelf(230.0, bass, rate),
            Section::high_shelf(1500.0, -2.8 * outwards, rate),
            Section::bell(cancelling_hertz, 3.5, cancelling_db * outwards, rate),
            Section::bell(5500.0, 0.8, presence, rate),
            Section::high_shelf(6000.0, beaming_db * outwards + air, rate),
        ]
    }
}

#[derive(Clone)]
pub struct Microphone {
    controls: MicControls,
    is_built_in: bool,
    rate: f64,
    /// For each colour and position, the gain that keeps a guitar as loud as it was.
    gains: [[f32; POSITIONS]; COLOURS.len()],
    placing: Placing,
    filters: [Gliding<SECTIONS>; 2],
    gain: Ramp,
    /// It rests at 0 once the filters have become wires, and they are then left out.
    activity: Ramp,
    /// Until the two sides differ, only the left is filtered.
    have_sides_parted: bool,
}

/// How much of a driven guitar's loudness `response` puts in each band, with the band's centre.
fn band_powers(response: &ImpulseResponse) -> [(f64, f64); BANDS] {
    let size = (response.rate as usize / 12).next_power_of_two();
    let taps = &response.channels[0];
    let bins = spectrum::forward(&taps[..taps.len().min(size)], size);
    let hertz_of = |bin: usize| bin as f64 * response.rate / size as f64;
    let mut bands =
        std::array::from_fn(|band| (LOWEST_HERTZ * ((band as f64 + 0.5) / 3.0).exp2(), 0.0));
    for (bin, weight) in (1..bins.len()).zip(guitar_weights((1..bins.len()).map(hertz_of))) {
        let band = (3.0 * (hertz_of(bin) / LOWEST_HERTZ).log2()) as usize;
        if let Some((_, power)) = bands.get_mut(band) {
            *power += weight * bins[bin].norm_sqr();
        }
    }
    bands
}

impl Microphone {
    /// For the cabinet in `slot`, whose `response` is at the rate of playing.
    pub fn new(slot: usize, response: &ImpulseResponse, is_built_in: bool) -> Self {
        let (rate, bands) = (response.rate, band_powers(response));
        let power = |placing: Placing| {
            let sections = placing.sections(is_built_in, rate);
            let heard = bands.iter().filter(|(hertz, _)| *hertz < 0.5 * rate);
            let filtered = heard.map(|&(hertz, power)| {
                let gains = sections.iter().map(|section| section.response(hertz, rate).norm_sqr());
                power * gains.product::<f64>()
            });
            filtered.sum::<f64>() + 1e-30
        };
        let usual_power = power(Placing::USUAL);
        let gain = |colour: usize, step: usize| {
            let position = step as f64 / (POSITIONS - 1) as f64;
            (usual_power / power(Placing { position, colour })).sqrt() as f32
        };
        Self {
            controls: MicControls::BOTH[slot],
            is_built_in,
            rate,
            gains: std::array::from_fn(|colour| std::array::from_fn(|step| gain(colour, step))),
            placing: Placing::USUAL,
            filters: [Gliding::new(Placing::USUAL.sections(is_built_in, rate), rate); 2],
            gain: Ramp::new(1.0, rate),
            activity: Ramp::new(0.0, rate),
            have_sides_parted: false,
        }
    }

    /// `response` as it is heard at `settings`.
    pub fn heard(mut self, response: &ImpulseResponse, settings: &Settings) -> ImpulseResponse {
        self.adjust(settings);
        let mut heard = response.clone();
        for taps in &mut heard.channels {
            self.reset();
            self.process([taps, &mut []]);
        }
        heard
    }

    pub(super) fn process(&mut self, [left, right]: Pair) {
        if self.activity.rests_at(0.0) {
            return;
        }
        if !self.have_sides_parted && !right.is_empty() && left != right {
            (self.filters[1], self.have_sides_parted) = (self.filters[0], true);
        }
        self.filters[0].process(left);
        if self.have_sides_parted {
            self.filters[1].process(right);
        } else if !right.is_empty() {
            right.copy_from_slice(left);
        }
        if self.activity.is_moving() {
            (0..left.len()).for_each(|_| _ = self.activity.advance());
        }
        self.gain.apply_to_pair(&mut [left, right]);
    }

    pub(super) fn reset(&mut self) {
        self.filters.iter_mut().for_each(Processor::reset);
        self.gain.settle();
        self.activity.settle();
        self.have_sides_parted = false;
    }
}

impl Adjustable for Microphone {
    fn adjust(&mut self, settings: &Settings) {
        let colour = if self.is_built_in { settings[self.controls.choice] as usize } else { 0 };
        let placing = Placing { position: settings[self.controls.position].into(), colour };
        if placing == self.placing {
            return;
        }
        if self.activity.rests_at(0.0) {
            self.reset();
        }
        self.placing = placing;
        let sections = placing.sections(self.is_built_in, self.rate);
        self.filters.iter_mut().for_each(|filter| filter.set(sections));
        let steps = placing.position as f32 * (POSITIONS - 1) as f32;
        let below = (steps as usize).min(POSITIONS - 2);
        let [from, to] = [below, below + 1].map(|step| self.gains[colour][step]);
        self.gain.set(from + (steps - below as f32) * (to - from));
        self.activity.set(f32::from(placing != Placing::USUAL));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cabinet::BUILT_IN;
    use crate::measure::{gain_to_db, peak, sine};

    const RATE: f64 = 48_000.0;

    fn at(position: f32, choice: f32) -> Settings {
        Settings::default().with(Control::MicAPosition, position).with(Control::MicA, choice)
    }

    /// In dB at 100 Hz, 2, 4 and 6 kHz, against 700 Hz.
    fn change_db(is_built_in: bool, [from, to]: [Settings; 2]) -> [f64; 4] {
        let mut taps = vec![0.0; 4800];
        taps[0] = 1.0;
        let wire = ImpulseResponse::mono(taps, RATE);
        let [from, to] = [from, to].map(|settings| {
            let heard = Microphone::new(0, &wire, is_built_in).heard(&wire, &settings);
            spectrum::forward(&heard.channels[0], 4800)
        });
        let db = |hertz: usize| gain_to_db(to[hertz / 10].norm() / from[hertz / 10].norm());
        [100, 2000, 4000, 6000].map(|hertz| db(hertz) - db(700))
    }

    #[test]
    fn it_changes_the_tone_as_real_microphones_do() {
        // The means of measured cabinets, from the centre of the cone to its side.
        let moved = change_db(true, [at(0.0, 0.0), at(0.75, 0.0)]);
        for (got, wanted) in moved.iter().zip([0.0, -1.6, -2.8, -6.1]) {
            assert!((got - wanted).abs() < 1.5, "{moved:?}");
        }
        let [bass, _, _, top] = change_db(true, [at(0.25, 0.0), at(0.25, 1.0)]);
        assert!((bass - 7.6).abs() < 0.5 && (top + 3.7).abs() < 0.5, "{bass} and {top} dB");
        let own = change_db(false, [at(0.0, 0.0), at(1.0, 1.0)]);
        assert!(own[0].abs() < 0.3 && (-5.0..-3.0).contains(&own[3]), "{own:?}");
    }

    #[test]
    fn every_cabinet_keeps_its_loudness_and_at_the_default_every_bit() {
        for cabinet in &BUILT_IN {
            let response = cabinet.response();
            let heard = |settings| Microphone::new(0, &response, true).heard(&response, &settings);
            assert!(heard(Settings::default()) == response);
            for (position, choice) in [(0.0, 0.0), (1.0, 0.0), (0.3, 1.0), (0.93, 1.0), (0.1, 2.0)]
            {
                let gain = heard(at(position, choice)).loudness_gain() / response.loudness_gain();
                assert!(gain_to_db(gain).abs() < 0.2, "{} at {position}: {gain}", cabinet.name);
            }
        }
    }

    #[test]
    fn a_jump_makes_no_click_on_either_side() {
        let mut microphone = Microphone::new(0, &BUILT_IN[2].response(), true);
        let mut left = sine(220.0, 1.0, 14_400, RATE);
        let mut right = left.clone();
        right[3000..].iter_mut().zip(0..).for_each(|(x, at)| *x *= 1.0 - at as f32 / 20_000.0);
        let moves =
            [at(0.25, 0.0), at(1.0, 1.0), at(0.0, 2.0), at(0.25, 0.0), at(0.25, 0.0), at(1.0, 0.0)];
        for ((left, right), settings) in
            left.chunks_mut(2400).zip(right.chunks_mut(2400)).zip(moves)
        {
            microphone.adjust(&settings);
            microphone.process([left, right]);
        }
        for side in [left, right] {
            let bends: Vec<f32> = side.windows(3).map(|x| x[0] - 2.0 * x[1] + x[2]).collect();
            // The tone itself bends by 0.0008 a frame.
            assert!(peak(&bends) < 0.003, "{}", peak(&bends));
        }
    }
}
