//! The guided step in which the player shows Brasa their footswitches and pedals.

use brasa_formats::chain::{PEDALS, SWITCHES};
use egui::{RichText, Ui};

use crate::editor::context::{EditorContext, FRAME_S};
use crate::editor::{spoken, theme};
use crate::store::{BANK_SELECT, Binding, Command, MidiMessage, Mode, Received, Source, Target};

/// A momentary switch is let go within this. The prompt for a second tap waits as long.
const LONGEST_TAP_S: f64 = 0.8;
/// A switch sends two values at most. This many are a pedal's.
const PEDAL_VALUES: usize = 5;

/// All that one source has sent.
struct Moves {
    source: Source,
    channel: u8,
    messages: Vec<(Received, f32)>,
}

impl Moves {
    /// Of each source that is not `taught` yet, in the order in which they were first heard.
    fn of_new_sources(overheard: &[Received], taught: &[(Target, Binding)]) -> Vec<Self> {
        let mut all: Vec<Self> = Vec::new();
        for &received in overheard {
            let MidiMessage::Move(source, travel) = received.midi.message else { continue };
            let channel = received.midi.channel;
            if BANK_SELECT.contains(&source)
                || taught.iter().any(|(_, own)| own.hears(source, channel))
            {
                continue;
            }
            match all.iter_mut().find(|moves| (moves.source, moves.channel) == (source, channel)) {
                Some(moves) => moves.messages.push((received, travel)),
                None => all.push(Self { source, channel, messages: vec![(received, travel)] }),
            }
        }
        all
    }

    fn different_values(&self) -> usize {
        let mut values: Vec<u32> =
            self.messages.iter().map(|(_, travel)| travel.to_bits()).collect();
        values.sort_unstable();
        values.dedup();
        values.len()
    }

    /// A nudged pedal sends values that lie close together, and a switch never does.
    fn could_be_a_switch(&self) -> bool {
        let is_small_step = |pair: &[(Received, f32)]| {
            pair[0].1 != pair[1].1 && (pair[0].1 - pair[1].1).abs() < 0.25
        };
        self.different_values() <= 2 && !self.messages.windows(2).any(is_small_step)
    }

    /// `None` until it has sent enough to tell.
    fn switch_mode(&self) -> Option<Mode> {
        let [(first, pressed), (second, next), ..] = self.messages[..] else { return None };
        let is_quick = second.moment.seconds_since(first.moment) < LONGEST_TAP_S;
        let is_released =
            pressed >= 0.5 && next < 0.5 && (is_quick || matches!(self.source, Source::Note(_)));
        // Some switches send the same high value at each press, and nothing when they are let go.
        let sends_only_presses = pressed >= 0.5 && next >= 0.5;
        Some(if is_released || sends_only_presses { Mode::Momentary } else { Mode::Alternating })
    }

    fn binding(&self, mode: Mode) -> Binding {
        Binding { channel: Some(self.channel), mode, ..Binding::plain(self.source) }
    }
}

pub fn mode_in_words(mode: Mode) -> &'static str {
    if mode == Mode::Alternating { "on and off by turns" } else { "momentary" }
}

#[derive(Default)]
pub struct Lesson {
    taught: Vec<(Target, Binding)>,
    is_at_pedals: bool,
    /// When the switch that is being taught was first heard.
    first_heard: Option<f64>,
}

impl Lesson {
    /// `None` once there is room for no more.
    fn next_target(&self) -> Option<Target> {
        let pedals =
            self.taught.iter().filter(|(target, _)| matches!(target, Target::Pedal(_))).count();
        let switches = self.taught.len() - pedals;
        match self.is_at_pedals || switches == SWITCHES {
            false => Some(Target::Footswitch(switches as u8)),
            true => (pedals < PEDALS).then_some(Target::Pedal(pedals as u8)),
        }
    }

    /// Takes what has been heard, and returns what the player should do next.
    fn listen(&mut self, overheard: &[Received], now: f64) -> String {
        let Some(target) = self.next_target() else { return "That is all. Press Finish.".into() };
        let name = target.names()[1].to_lowercase();
        let mut new = Moves::of_new_sources(overheard, &self.taught).into_iter();
        if let Target::Pedal(_) = target {
            let Some(pedal) = new.find(|moves| moves.different_values() >= PEDAL_VALUES) else {
                return format!("Rock {name} from heel to toe.");
            };
            self.taught.push((target, pedal.binding(Mode::Momentary)));
            return self.listen(overheard, now);
        }
        let Some(switch) = new.rfind(Moves::could_be_a_switch) else {
            return match overheard.last().map(|last| last.midi.message) {
                Some(MidiMessage::Program(number)) => format!(
                    "That one sends program change {number}, which already picks a preset. \
                     Tap a switch that sends a CC or a note, to make it {name}."
                ),
                _ => format!("Tap {name} once, and let go."),
            };
        };
        if let Some(mode) = switch.switch_mode() {
            self.taught.push((target, switch.binding(mode)));
            self.first_heard = None;
            return self.listen(overheard, now);
        }
        match now - *self.first_heard.get_or_insert(now) > LONGEST_TAP_S {
            true => format!("Got {}. Tap it once more.", switch.source),
            false => format!("Got {}…", switch.source),
        }
    }

    /// Returns false once it is over.
    pub fn show(&mut self, ui: &mut Ui, context: &EditorContext) -> bool {
        let prompt =
            self.listen(context.snapshot.overheard.as_deref().unwrap_or_default(), context.now);
        if self.first_heard.is_some() {
            ui.ctx().request_repaint_after_secs(FRAME_S);
        }
        ui.add_space(16.0);
        spoken::announce(&ui.label(RichText::new(prompt).size(20.0).color(theme::SKY)));
        ui.weak("Go from left to right, the bottom row first. You do this once, for every preset and project.");
        ui.add_space(8.0);
        let mut goes_on = true;
        ui.horizontal(|ui| {
            if let Some(Target::Footswitch(_)) = self.next_target() {
                self.is_at_pedals |= ui.button("No more switches").clicked();
            } else if ui.button("Finish").clicked() {
                context.send(Command::Teach(self.taught.clone()));
                goes_on = false;
            }
            goes_on &= !ui.button("Cancel").clicked();
        });
        ui.add_space(8.0);
        for &(target, binding) in &self.taught {
            let mut line = format!("{}: {}", target.names()[1], binding.source);
            if let Target::Footswitch(_) = target {
                line += &format!(", {}", mode_in_words(binding.mode));
            }
            ui.label(line);
        }
        goes_on
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::{Midi, Moment};

    #[test]
    fn each_sort_of_switch_and_a_pedal_are_told_apart() {
        let timed_messages: &[(f64, [u8; 3])] = &[
            // Momentary, after a bank select.
            (0.0, [0xb0, 0, 0]),
            (0.0, [0xb0, 80, 127]),
            (0.2, [0xb0, 80, 0]),
            // A pedal that is nudged meanwhile.
            (1.0, [0xb0, 11, 3]),
            (1.0, [0xb0, 11, 4]),
            // On and off by turns, from on, and from off.
            (2.0, [0xb0, 81, 127]),
            (3.5, [0xb0, 81, 0]),
            (5.0, [0xb0, 82, 0]),
            (5.2, [0xb0, 82, 127]),
            // Presses alone, and a note that is held for long.
            (7.0, [0xb0, 83, 127]),
            (9.0, [0xb0, 83, 127]),
            (10.0, [0x92, 60, 90]),
            (12.0, [0x82, 60, 0]),
        ];
        let received = |&(seconds, bytes): &(f64, [u8; 3])| Received {
            midi: Midi::parse(&bytes).unwrap(),
            moment: Moment::Played(seconds),
            banks: [0; 2],
        };
        let (mut lesson, mut overheard) = (Lesson::default(), Vec::new());
        for message in timed_messages {
            overheard.push(received(message));
            lesson.listen(&overheard, message.0);
        }
        lesson.is_at_pedals = true;
        overheard.extend([30, 70, 127].map(|value| received(&(13.0, [0xb0, 11, value]))));
        lesson.listen(&overheard, 13.0);

        let taught = lesson.taught.iter().map(|(target, binding)| {
            format!("{} {} {:?}", target.id(), binding.source, binding.mode)
        });
        let wanted = [
            "footswitch1 CC 80 Momentary",
            "footswitch2 CC 81 Alternating",
            "footswitch3 CC 82 Alternating",
            "footswitch4 CC 83 Momentary",
            "footswitch5 Note 60 Momentary",
            "expression1 CC 11 Momentary",
        ];
        assert_eq!(taught.collect::<Vec<_>>(), wanted);
    }
}
