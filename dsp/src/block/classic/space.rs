//! The echo and the reverb.

use super::adapter::settings_for;
use crate::block::{
    Block, BuildContext, Category, Content, Context, Kind, Pair, Parameter, Role, Takes, Tempo,
};
use crate::channels::Layout;
use crate::effects::{self, SendStage};
use crate::settings::{Adjustable, Control, SYNC_TO_HOST};

pub static ECHO: Kind = Kind {
    id: "echo",
    name: "Echo",
    purpose: "Repeats what you play, freely or in time. It rings on when you switch it off.",
    category: Category::Delay,
    colour: [64, 170, 190],
    emblem: &[|x| (1.0 - x) * (1.0 - 12.0 * (4.0 * x).fract()).max(0.0) * 2.0 - 1.0],
    parameters: &[
        Parameter::of(Control::EchoTime, "time", "Time").role(Role::FreeTime),
        Parameter::of(Control::EchoFeedback, "feedback", "Feedback"),
        Parameter::of(Control::EchoTone, "tone", "Tone"),
        Parameter::of(Control::EchoMix, "mix", "Mix"),
        Parameter::of(Control::EchoSync, "sync", "Sync")
            .role(Role::Sync)
            .words(&["Free", "Tempo", "DAW"]),
        Parameter::of(Control::EchoNote, "note", "Note").role(Role::Note).words(&[
            "1/2",
            "1/4",
            "1/8 dotted",
            "1/8",
            "1/8 triplet",
            "1/16",
        ]),
        Parameter::of(Control::EchoPingPong, "ping_pong", "Ping-pong"),
    ],
    makes_stereo: true,
    rings_on: true,
    build: |context| {
        let stage = effects::echo(layout_of(context), context.rate);
        Some(Box::new(Space { stage, kind: &ECHO }))
    },
    ..Kind::USUAL
};

pub static REVERB: Kind = Kind {
    id: "reverb",
    name: "Reverb",
    purpose: "Puts the guitar in a space. For a real room, load its IR on the left.",
    category: Category::Reverb,
    colour: [150, 122, 222],
    emblem: &[|x| (-3.0 * x).exp() * (150.0 * x).sin()],
    parameters: &[
        Parameter::of(Control::ReverbDecay, "decay", "Decay"),
        Parameter::of(Control::ReverbTone, "tone", "Tone"),
        Parameter::of(Control::ReverbMix, "mix", "Mix"),
        Parameter::of(Control::ReverbType, "type", "Type")
            .words(&["Room", "Plate", "Spring", "My IR"]),
        Parameter::of(Control::ReverbPreDelay, "pre_delay", "Pre-delay"),
    ],
    takes: Takes::Response,
    makes_stereo: true,
    rings_on: true,
    build: |context| {
        let response = match context.content {
            Content::Response(response) => Some(&**response),
            _ => None,
        };
        let stage = effects::reverb(response, context.is_raw, layout_of(context), context.rate);
        Some(Box::new(Space { stage, kind: &REVERB }))
    },
    ..Kind::USUAL
};

fn layout_of(context: &BuildContext) -> Layout {
    if context.is_stereo { Layout::Stereo } else { Layout::Mono }
}

struct Space {
    stage: SendStage,
    kind: &'static Kind,
}

impl Block for Space {
    fn set(&mut self, values: &[f32], tempo: Tempo) {
        let mut settings = settings_for(self.kind, values);
        let follows_host = settings[Control::EchoSync] == SYNC_TO_HOST;
        settings.set(Control::Tempo, if follows_host { tempo.host } else { tempo.own });
        self.stage.adjust(&settings);
    }

    fn process(&mut self, audio: Pair, _: &Context) {
        self.stage.process(audio);
    }

    fn reset(&mut self) {
        self.stage.reset();
    }

    fn is_ringing(&self) -> bool {
        self.stage.is_ringing()
    }

    fn tail_frames(&self) -> usize {
        self.stage.tail_frames()
    }
}
