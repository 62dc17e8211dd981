//! A chorus, after the bucket-brigade pedals: a triangle sweeps a short, dark delay.

use std::f32::consts::TAU;

use brasa_dsp::block::{CHUNK, Category, Kind, Parameter};
use brasa_dsp::filter::{BlockFilter, Section};
use brasa_dsp::settings::Range;
use fearless_simd::prelude::*;

use crate::parts::knobs::{Knobs, equal_power};
use crate::parts::lfo::soft_triangle;
use crate::parts::line::{Line, SHORTEST_DELAY};
use crate::parts::modulated::{Modulated, Modulation};
use crate::parts::sync;

pub static KIND: Kind = Kind {
    id: "chorus",
    name: "Chorus",
    purpose: "Makes one guitar shimmer like two. After the cabinet it is in stereo.",
    category: Category::Modulation,
    colour: [104, 182, 226],
    emblem: &[|x| 0.8 * (3.0 * TAU * x).sin(), |x| 0.8 * (3.3 * TAU * x).sin()],
    parameters: &[
        sync::rate(0.1, 10.0, 0.8),
        sync::SYNC,
        sync::note(sync::BAR),
        Parameter::share("depth", "Depth", 0.5),
        Parameter::share("mix", "Mix", 0.45),
        Parameter::share("width", "Width", 1.0),
        Parameter::new("type", "Type", Range::Choice(&["bucket", "studio"]), 0.0)
            .words(&["Analogue", "Studio"]),
    ],
    makes_stereo: true,
    memory_s: Some(0.05),
    build: Modulated::<Chorus>::build,
    ..Kind::USUAL
};

/// A line of 1024 buckets at a clock near 70 kHz, between filters that keep the clock out. The studio
/// type is later, and has no filters.
const BUCKET_S: f64 = 0.007;
const BUCKET_TOP_HERTZ: f64 = 6600.0;
const STUDIO_S: f64 = 0.016;
/// Either way from the centre, at full depth.
const WIDEST_SWEEP_S: f64 = 0.003;
/// Faster than this, the sweep narrows, so that the pitch strays no further.
const WIDEST_UP_TO_HERTZ: f64 = 1.5;
/// The lowest notes stay out of the delay, where they would cancel themselves.
const LOW_CUT_HERTZ: f64 = 60.0;

struct Chorus {
    filters: BlockFilter,
    unfiltered_share: Knobs<1>,
    line: Line,
    /// In frames: the centre, and the sweep either way.
    delay: Knobs<2>,
    gains: Knobs<2>,
    rate: f64,
}

impl Modulation for Chorus {
    fn new(rate: f64) -> Self {
        let high_cut = Section::low_pass(BUCKET_TOP_HERTZ.min(0.3 * rate), rate);
        Self {
            filters: BlockFilter::new(&[Section::high_pass(LOW_CUT_HERTZ, rate), high_cut]),
            unfiltered_share: Knobs::new(rate),
            line: Line::new((STUDIO_S + WIDEST_SWEEP_S) * rate + CHUNK as f64),
            delay: Knobs::slow(rate),
            gains: Knobs::new(rate),
            rate,
        }
    }

    fn set(&mut self, values: &[f32], hertz: f64) {
        let &[depth, mix, _, is_studio] = values else { return };
        let centre_s = if is_studio == 0.0 { BUCKET_S } else { STUDIO_S };
        let sweep_s = f64::from(depth) * WIDEST_SWEEP_S * (WIDEST_UP_TO_HERTZ / hertz).min(1.0);
        self.unfiltered_share.set([is_studio]);
        self.delay.set([centre_s, sweep_s].map(|seconds| (seconds * self.rate) as f32));
        self.gains.set(equal_power(mix));
    }

    /// The sides sweep against each other. Neither is inverted, so a sum to mono keeps the effect.
    fn stereo_offset(values: &[f32]) -> f32 {
        let &[_, _, width, _] = values else { return 0.0 };
        0.5 * width
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, simd: S, samples: &mut [f32], phases: &[f32]) {
        let wet = &mut [0.0; CHUNK][..samples.len()];
        self.filters.process(samples, wet);
        self.unfiltered_share.over(wet.iter_mut().zip(&*samples), |(wet, dry), [share]| {
            *wet += share * (dry - *wet);
        });
        self.line.extend(wet);
        let delays = &mut [0.0; CHUNK][..samples.len()];
        self.delay.over(delays.iter_mut().zip(phases), |(delay, &phase), [centre, sweep]| {
            *delay = (centre + sweep * soft_triangle(phase)).max(SHORTEST_DELAY as f32);
        });
        self.line.read_block(simd, delays, wet);
        self.gains.over(samples.iter_mut().zip(wet), |(sample, wet), [dry_gain, wet_gain]| {
            *sample = dry_gain * *sample + wet_gain * *wet;
        });
    }

    fn reset(&mut self) {
        self.filters.reset();
        self.unfiltered_share.settle();
        self.line.clear();
        self.delay.settle();
        self.gains.settle();
    }
}
