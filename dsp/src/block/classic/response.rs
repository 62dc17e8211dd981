//! Any impulse response, as a block.

use crate::block::{
    Block, BuildContext, Category, Content, Context, Kind, Pair, Parameter, Scratch, Silence,
    Takes, Tempo,
};
use crate::cabinet::{self, Cabinet, Preparation};
use crate::channels::{Layout, add};
use crate::measure::db_to_gain;
use crate::ramp::{GainRamp, Ramp};
use crate::settings::Range;

pub static RESPONSE: Kind = Kind {
    id: "ir",
    name: "IR",
    purpose: "Plays any impulse response: another cabinet, an acoustic body or a filter. Choose one on the left.",
    category: Category::Response,
    colour: [104, 160, 214],
    parameters: &[
        Parameter::new("mix", "Mix", Range::Linear(0.0, 1.0), 1.0),
        Parameter::new("level", "Level", Range::Linear(-24.0, 24.0), 0.0).unit("dB"),
    ],
    takes: Takes::Response,
    makes_stereo: true,
    rings_on: true,
    build: Response::build,
    ..Kind::USUAL
};

struct Response {
    convolver: Cabinet,
    dry: Ramp,
    wet: Ramp,
    level: GainRamp,
    /// Of the input.
    silence: Silence,
}

impl Response {
    /// It is trimmed and matched in loudness as a cabinet's is.
    fn build(context: &BuildContext) -> Option<Box<dyn Block>> {
        let Content::Response(response) = context.content else { return None };
        let rate = context.rate;
        let prepared = cabinet::prepare(&[response], Preparation::default(), context.is_raw, rate);
        let layout = if context.is_stereo { Layout::Stereo } else { Layout::Mono };
        Some(Box::new(Self {
            convolver: Cabinet::new(&prepared, layout, rate),
            dry: Ramp::new(0.0, rate),
            wet: Ramp::new(1.0, rate),
            level: GainRamp::new(1.0, rate),
            silence: Silence::ENDLESS,
        }))
    }
}

impl Block for Response {
    fn set(&mut self, values: &[f32], _: Tempo) {
        let &[mix, level_db] = values else { return };
        self.dry.set(1.0 - mix);
        self.wet.set(mix);
        self.level.set(db_to_gain(level_db.into()) as f32);
    }

    fn process(&mut self, mut audio: Pair, _: &Context) {
        self.silence.hear(&audio);
        let mut scratch = Scratch::new();
        let mut dry = scratch.copy_of(&audio);
        self.dry.apply_to_pair(&mut dry);
        let [left, right] = &mut audio;
        self.convolver.process(left, right);
        self.wet.apply_to_pair(&mut audio);
        add(&mut audio, &dry);
        self.level.apply_to_pair(&mut audio);
    }

    fn reset(&mut self) {
        self.convolver.reset();
        self.dry.settle();
        self.wet.settle();
        self.level.settle();
        self.silence = Silence::ENDLESS;
    }

    fn is_ringing(&self) -> bool {
        !self.silence.has_lasted(self.tail_frames())
    }

    fn tail_frames(&self) -> usize {
        self.convolver.tail_frames()
    }
}
