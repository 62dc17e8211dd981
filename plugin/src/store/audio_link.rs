//! The audio thread's end of the store. Only `wait_for_store` allocates, frees, locks or waits.

use std::sync::Arc;
use std::time::Duration;

use brasa_dsp::rig::{Layout, Rig};
use brasa_dsp::settings::{Control, Settings};
use crossbeam_channel::Sender;

use super::channel::{Connection, MIDI_CAPACITY, Shared, Ticketed, WorkerMessage};
use super::command::Input;
use super::midi::{ClockFollower, Message, Midi, Moment, Received};
use super::mismatch::Mismatch;
use super::performing::Action;
use super::rig_builder::{Delivery, Installed, Mailbox, Retired};
use super::timeline::Ticket;

/// The most that one call of `update` can retire.
const ROOM_NEEDED: usize = 3;
/// Places in the MIDI queue that a flood of program changes leaves free for footswitches.
const ROOM_FOR_SWITCHES: usize = 128;
/// A bounce waits this long for a load. Only a file on a dead network drive takes longer.
const BOUNCE_PATIENCE: Duration = Duration::from_secs(120);

pub struct AudioLink {
    pub layout: Layout,
    pub rate: f64,
    shared: Arc<Shared>,
    inbox: Sender<WorkerMessage>,
    mailbox: Arc<Mailbox>,
    retired: rtrb::Producer<Retired>,
    midi: rtrb::Producer<Ticketed<Input>>,
    /// The newest of the program changes that found no room in that queue.
    held_program: Option<Received>,
    clock: ClockFollower,
    /// As the store was last told.
    is_exporting: bool,
    /// From the last delivery that was put into the rig.
    installed: Installed,
    /// A delivery that came during a crossfade, and waits for its end.
    waiting: Option<Box<Delivery>>,
}

impl AudioLink {
    pub(super) fn new(
        Connection { rig, installed, mailbox, retired, midi }: Connection,
        (layout, rate): (Layout, f64),
        shared: Arc<Shared>,
        inbox: Sender<WorkerMessage>,
    ) -> (Rig, Self) {
        let link = Self {
            layout,
            rate,
            shared,
            inbox,
            mailbox,
            retired,
            midi,
            held_program: None,
            clock: ClockFollower::default(),
            is_exporting: false,
            installed,
            waiting: None,
        };
        (rig, link)
    }

    /// The controls for the parts that the rig has.
    pub fn settings(&self) -> Settings {
        self.shared.heard(self.installed.settings, self.installed.ticket)
    }

    pub fn mismatch(&self) -> Mismatch {
        self.installed.mismatch
    }

    /// With any delivery that still waits for a crossfade to end.
    fn newest(&self) -> &Installed {
        self.waiting.as_ref().map_or(&self.installed, |waiting| &waiting.state)
    }

    /// As `settings`, with any change that still waits for a crossfade to end.
    pub fn newest_settings(&self) -> Settings {
        self.shared.heard(self.newest().settings, self.newest().ticket)
    }

    /// Of the last command that anyone has sent.
    pub fn newest_ticket(&self) -> Ticket {
        self.shared.timeline.newest_ticket()
    }

    pub fn send_midi(&mut self, midi: Midi, moment: Moment) {
        if midi.message == Message::Clock {
            let newest = self.waiting.as_ref().map_or(&self.installed, |waiting| &waiting.state);
            let heard = || self.shared.heard(newest.settings, newest.ticket);
            return self.shared.follow_clock(&mut self.clock, moment, heard);
        }
        let Some(received) = self.shared.receive(midi, moment) else { return };
        if self.shared.routes.is_program(midi) {
            self.held_program = Some(received);
            self.send_held_program(ROOM_FOR_SWITCHES);
        } else {
            self.send(Input::Midi(received));
        }
    }

    /// What a footswitch has asked of the practice room.
    pub fn take_press(&self) -> Option<brasa_practice::Action> {
        self.shared.presses.0.pop()
    }

    /// Sends on the scene that a host has asked for, if it has.
    pub fn send_scene_request(&mut self) {
        let Some(scene) = self.shared.take_scene_request() else { return };
        let is_store_behind = self.newest().ticket != self.newest_ticket();
        let is_playing = self.newest_settings()[Control::Scene] as usize == scene;
        // The same scene matters only to a preset that may be on its way, and must not fill the queue.
        if !is_playing || is_store_behind && self.midi.slots() > MIDI_CAPACITY - 2 {
            self.send(Input::Action(Action::SceneParameter(scene)));
        }
    }

    /// Tells the store when an offline bounce begins or ends. Call it until the queue has had room.
    pub fn set_exporting(&mut self, is_exporting: bool) {
        if is_exporting != self.is_exporting && !self.midi.is_full() {
            self.queue(Input::Exporting(is_exporting));
            self.is_exporting = is_exporting;
        }
    }

    fn send(&mut self, input: Input) {
        // A program change that is held back came first, and must stay first.
        self.send_held_program(1);
        self.queue(input);
    }

    /// If that leaves `room` in the queue.
    fn send_held_program(&mut self, room: usize) {
        if self.midi.slots() > room
            && let Some(program) = self.held_program.take()
        {
            self.queue(Input::Midi(program));
        }
    }

    fn queue(&mut self, input: Input) {
        // The store waits for every ticket, so take one only if the queue has room.
        if self.midi.is_full() {
            return;
        }
        let heard = self.newest_settings();
        let ticketed = Ticketed::new(&self.shared.timeline, input);
        let newest = self.newest();
        self.shared.preview(input, ticketed.ticket, (&heard, &newest.performance), newest.ticket);
        let _ = self.midi.push(ticketed);
    }

    /// For an offline bounce, where a change must land on its own frame however long it takes.
    pub fn wait_for_store(&mut self) {
        self.send_held_program(0);
        if self.newest().ticket != self.newest_ticket() {
            nice_assert_no_alloc::permit_alloc(|| self.shared.wait(&self.inbox, BOUNCE_PATIENCE));
        }
    }

    /// Puts what the store has delivered into `rig`, once any crossfade is over or, with
    /// `interrupts`, at once. Returns whether a project was restored.
    pub fn update(&mut self, rig: &mut Rig, interrupts: bool) -> bool {
        self.send_held_program(ROOM_FOR_SWITCHES);
        if self.retired.slots() < ROOM_NEEDED {
            return false;
        }
        if let Some(mut delivery) = self.mailbox.take() {
            self.waiting.iter_mut().for_each(|earlier| delivery.absorb(earlier));
            let superseded = self.waiting.replace(delivery);
            self.retire((superseded, None));
        }
        self.retire((None, rig.take_silent_sections()));
        let is_free = interrupts || rig.swap_frames_left() == 0;
        let Some(mut delivery) = self.waiting.take_if(|waiting| is_free || waiting.is_restore)
        else {
            return false;
        };
        if !Arc::ptr_eq(&self.installed.performance, &delivery.state.performance) {
            self.shared.previews.forget_all_but_players_own();
        }
        std::mem::swap(&mut self.installed, &mut delivery.state);
        rig.swap(&mut delivery.parts, &self.settings());
        let is_restore = delivery.is_restore;
        self.retire((Some(delivery), None));
        is_restore
    }

    fn retire(&mut self, things: Retired) {
        if !matches!(things, (None, None)) {
            let pushed = self.retired.push(things);
            debug_assert!(pushed.is_ok(), "`update` made sure of room");
        }
    }
}
