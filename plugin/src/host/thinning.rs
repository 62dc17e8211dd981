//! Fewer splits of a block for knobs that a host moves on every frame.
//!
//! Each event splits the block, and a rig that plays one frame at a time is many times slower. Every
//! knob glides for milliseconds, so nothing is lost if its target moves only every `GRID` frames.
//! A move that comes alone, and every event that is not a knob's, stays on its own frame.

use std::iter::Peekable;

use brasa_dsp::settings::Control;

use super::event::Event;
use crate::travel::step_count;

const GRID: usize = 64;
/// With more knobs than this on the move, the block is split more often.
const MOST_HELD: usize = 16;

pub struct Thinned<I: Iterator> {
    events: Peekable<I>,
    /// The newest move of each knob since `turned_at`.
    held: [Option<Event>; MOST_HELD],
    /// The frame of the last knob's move that was passed on.
    turned_at: Option<usize>,
}

fn knob_of(event: Event) -> Option<Control> {
    let (Event::Automation(control, travel) | Event::Modulation(control, travel)) = event else {
        return None;
    };
    (travel.is_finite() && step_count(control).is_none()).then_some(control)
}

fn is_outdated_by(older: Event, newer: Event) -> bool {
    match (older, newer) {
        (Event::Automation(knob, _), Event::Automation(other, travel))
        | (Event::Modulation(knob, _), Event::Modulation(other, travel)) => {
            knob == other && travel.is_finite()
        }
        _ => false,
    }
}

impl<I: Iterator<Item = (usize, Event)>> Thinned<I> {
    /// `events` are those of one block, each with its frame. A move may come out after its end.
    pub fn new(events: I) -> Self {
        Self { events: events.peekable(), held: [None; _], turned_at: None }
    }

    /// Returns false if it is no knob's move, or there is no room.
    fn hold(&mut self, event: Event) -> bool {
        let mut held = self.held.iter_mut().flatten();
        if let Some(older) = held.find(|older| is_outdated_by(**older, event)) {
            *older = event;
            return true;
        }
        let room = knob_of(event).and_then(|_| self.held.iter_mut().find(|held| held.is_none()));
        room.map(|room| *room = Some(event)).is_some()
    }

    /// Holds the moves that follow closely on the last, and gives one of them when it is due.
    fn next_held(&mut self) -> Option<(usize, Event)> {
        let turned_at = self.turned_at?;
        let mut due = turned_at + GRID;
        while let Some(&(frame, event)) = self.events.peek() {
            let follows_closely = turned_at < frame && frame < due;
            if !follows_closely || !self.hold(event) {
                due = due.min(frame);
                break;
            }
            self.events.next();
        }
        let event = self.held.iter_mut().find_map(Option::take)?;
        if self.held.iter().all(Option::is_none) {
            self.turned_at = Some(due);
        }
        Some((due, event))
    }
}

impl<I: Iterator<Item = (usize, Event)>> Iterator for Thinned<I> {
    type Item = (usize, Event);

    fn next(&mut self) -> Option<Self::Item> {
        if let Some(held) = self.next_held() {
            return Some(held);
        }
        let (frame, event) = self.events.next()?;
        if knob_of(event).is_some() {
            self.turned_at = Some(frame);
        }
        Some((frame, event))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bass(frame: usize) -> (usize, Event) {
        (frame, Event::Automation(Control::Bass, frame as f64 / 1000.0))
    }

    fn thinned(events: impl IntoIterator<Item = (usize, Event)>) -> Vec<(usize, Event)> {
        Thinned::new(events.into_iter()).collect()
    }

    #[test]
    fn a_sweep_moves_once_in_64_frames_and_ends_on_its_last_value() {
        let late = |frame, due| (due, bass(frame).1);
        assert_eq!(thinned((0..100).map(bass)), [bass(0), late(63, 64), bass(64), late(99, 128)]);
    }

    #[test]
    fn lone_moves_and_switches_keep_their_frames_and_their_order() {
        let lone = [bass(5), (5, Event::Automation(Control::Treble, 1.0)), bass(70), bass(300)];
        assert_eq!(thinned(lone), lone);
        let switch = (20, Event::Automation(Control::Echo, 1.0));
        assert_eq!(thinned([bass(0), bass(10), switch]), [bass(0), (20, bass(10).1), switch]);
    }

    #[test]
    fn more_knobs_than_can_be_held_all_reach_their_last_values_in_time_order() {
        let knobs = || Control::ALL.iter().copied().filter(|&knob| step_count(knob).is_none());
        let moves = |frame| knobs().map(move |knob| (frame, Event::Automation(knob, frame as f64)));
        let events = thinned((0..10).flat_map(moves));
        assert!(events.is_sorted_by_key(|&(frame, _)| frame));
        for knob in knobs() {
            let last = events.iter().rfind(|(_, event)| knob_of(*event) == Some(knob)).unwrap();
            assert_eq!(last.1, Event::Automation(knob, 9.0));
        }
    }
}
