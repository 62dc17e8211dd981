//! The cabinet stage: one or two impulse responses, blended.

mod built_in;
mod design;
mod microphone;
mod onset;
mod pair;
mod response;
mod synthetic;

#[doc(hidden)]
pub use built_in::{BUILT_IN, BuiltIn};
#[doc(hidden)]
pub use microphone::{MicControls, Microphone};
pub use pair::{Preparation, prepare};
pub use response::{ImpulseResponse, TRUE_STEREO};
pub use synthetic::Synthetic;

use crate::Processor;
use crate::channels::{CHUNK, Layout};
use crate::convolver::{Convolver, Route};
use crate::delay::Delay;
use crate::ramp::Ramp;
use crate::settings::{Adjustable, Control, Settings};

/// Mixes the two slots for one side.
#[derive(Clone)]
struct Blender {
    gains: [Ramp; 2],
    /// In frames. A positive value delays B, and a negative one delays A.
    delay: Ramp,
    lines: [Delay; 2],
}

impl Blender {
    fn mix(&mut self, slots: [&[f32]; 2], output: &mut [f32]) {
        let Self { gains: [gain_a, gain_b], delay, lines: [line_a, line_b] } = self;
        let is_delayed = !delay.rests_at(0.0);
        for ((output, &a), &b) in output.iter_mut().zip(slots[0]).zip(slots[1]) {
            line_a.push(a);
            line_b.push(b);
            let (a, b) = match is_delayed.then(|| delay.advance()) {
                None => (a, b),
                Some(frames) if frames < 0.0 => (line_a.between(-frames), b),
                Some(frames) => (a, line_b.between(frames)),
            };
            *output = gain_a.advance() * a + gain_b.advance() * b;
        }
    }
}

/// What the right input adds to the left one. By linearity each output is what it would be with
/// the left input on both sides, plus this. While both are the same, it sleeps and costs nothing.
struct Difference {
    convolver: Convolver,
    /// For each of the convolver's outputs, its place in `Cabinet::wet`.
    places: Vec<usize>,
    silent_frames: usize,
}

pub struct Cabinet {
    slots: usize,
    /// 2 if any response is stereo and there is a right output.
    sides: usize,
    /// The left input into outputs `side * slots + slot`.
    shared: Convolver,
    difference: Option<Difference>,
    /// One for each response, or none at all.
    microphones: Vec<Microphone>,
    blenders: [Blender; 2],
    wet: [[f32; CHUNK]; 4],
    rate: f64,
}

impl Cabinet {
    /// One or two responses that are already at `rate`. A mono output plays their left side.
    pub fn new(responses: &[ImpulseResponse], layout: Layout, rate: f64) -> Self {
        let slots = responses.len();
        let channels = responses.iter().map(|response| response.channels.len()).max().unwrap_or(1);
        let sides = channels.min(layout.outputs());
        let bank = |kernels: Vec<&[f32]>| {
            let route = |(output, taps)| Route { input: 0, output, taps };
            Convolver::bank(&kernels.into_iter().enumerate().map(route).collect::<Vec<_>>())
        };
        let shared: Vec<_> = (0..sides * slots)
            .map(|place| responses[place % slots].for_both_inputs(place / slots))
            .collect();
        let difference = || {
            let path = |place: usize| {
                Some((place, responses[place % slots].for_right_input(place / slots)?))
            };
            let (places, kernels) = (0..2 * slots).filter_map(path).unzip();
            Difference { convolver: bank(kernels), places, silent_frames: usize::MAX }
        };
        let line = Delay::new(most_delay_frames(rate));
        let blender = Blender {
            gains: [Ramp::new(0.5, rate); 2],
            delay: Ramp::new(0.0, rate),
            lines: [line.clone(), line],
        };
        Self {
            slots,
            sides,
            shared: bank(shared.iter().map(AsRef::as_ref).collect()),
            difference: (layout == Layout::Stereo).then(difference),
            microphones: Vec::new(),
            blenders: [blender.clone(), blender],
            wet: [[0.0; CHUNK]; 4],
            rate,
        }
    }

    /// One for each response.
    pub(crate) fn with_microphones(self, microphones: Vec<Microphone>) -> Self {
        Self { microphones, ..self }
    }

    /// Up to `CHUNK` frames. `right` is empty for a mono output.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        let (frames, slots) = (left.len(), self.slots);
        self.shared.process_bank(&[&*left], &mut self.wet[..slots * self.sides], frames);
        if self.sides == 1 && !right.is_empty() {
            self.wet.copy_within(..slots, slots);
        }
        if let Some(Difference { convolver, places, silent_frames }) = &mut self.difference {
            *silent_frames = if left == right { silent_frames.saturating_add(frames) } else { 0 };
            if *silent_frames <= convolver.tail_frames() + frames {
                right.iter_mut().zip(&*left).for_each(|(right, left)| *right -= left);
                let mut extra = [[0.0; CHUNK]; 4];
                convolver.process_bank(&[&*right], &mut extra[..places.len()], frames);
                for (&place, extra) in places.iter().zip(&extra) {
                    self.wet[place]
                        .iter_mut()
                        .zip(&extra[..frames])
                        .for_each(|(wet, extra)| *wet += extra);
                }
            }
        }
        let (lefts, rights) = self.wet.split_at_mut(slots);
        for ((microphone, wet_left), wet_right) in
            self.microphones.iter_mut().zip(lefts).zip(rights)
        {
            microphone.process([&mut wet_left[..frames], &mut wet_right[..right.len()]]);
        }
        let sides = self.wet.chunks(slots).zip(&mut self.blenders);
        for (output, (wet, blender)) in [left, right].into_iter().zip(sides) {
            match wet {
                [a, b] => blender.mix([a, b], output),
                _ => output.copy_from_slice(&wet[0][..output.len()]),
            }
        }
    }

    pub fn reset(&mut self) {
        self.shared.reset();
        if let Some(difference) = &mut self.difference {
            difference.convolver.reset();
            difference.silent_frames = usize::MAX;
        }
        self.microphones.iter_mut().for_each(Microphone::reset);
        for Blender { gains, delay, lines } in &mut self.blenders {
            gains.iter_mut().chain([delay]).for_each(Ramp::settle);
            lines.iter_mut().for_each(Delay::reset);
        }
    }

    pub fn tail_frames(&self) -> usize {
        self.shared.tail_frames()
    }
}

/// The one mono response that the stage makes of `responses`, if there are any.
pub fn blended(
    responses: &[ImpulseResponse],
    settings: &Settings,
    rate: f64,
) -> Option<ImpulseResponse> {
    let longest = responses.iter().map(ImpulseResponse::frames).max()?;
    let mut taps = vec![0.0; longest + most_delay_frames(rate) + 2];
    taps[0] = 1.0;
    let mut stage = Cabinet::new(responses, Layout::Mono, rate);
    stage.adjust(settings);
    stage.reset();
    taps.chunks_mut(CHUNK).for_each(|chunk| stage.process(chunk, &mut []));
    Some(ImpulseResponse::mono(taps, rate))
}

fn most_delay_frames(rate: f64) -> usize {
    (f64::from(Control::Delay.spec().range.bounds().1) * 1e-3 * rate).ceil() as usize
}

impl Adjustable for Cabinet {
    fn adjust(&mut self, settings: &Settings) {
        for microphone in &mut self.microphones {
            microphone.adjust(settings);
        }
        let blend = settings[Control::Blend];
        for blender in &mut self.blenders {
            blender.gains[0].set(1.0 - blend);
            blender.gains[1].set(if settings.is_on(Control::Invert) { -blend } else { blend });
            blender.delay.set(settings[Control::Delay] * (1e-3 * self.rate) as f32);
        }
    }
}
