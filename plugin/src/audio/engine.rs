//! The audio thread's side of the plugin and of the live app.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use brasa_dsp::rig::{BlockId, Layout, Rig};
use brasa_dsp::settings::{Adjustable, Control, Settings};

use brasa_practice::{Player, Room, Surroundings};

use super::clip_player::{ClipControls, ClipPlayer};
use super::monitor::Monitor;
use crate::fault::Fault;
use crate::store::{AudioLink, Midi, Moment, Ticket};
use crate::travel::{travel_of, value_at};

const LOAD_SMOOTHING_S: f64 = 0.5;

/// What the host is doing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Pace {
    /// The transport is stopped, or there is none.
    #[default]
    Stopped,
    /// The transport rolls in real time, perhaps for a bounce: no host says.
    Rolling,
    /// A bounce that is not tied to the clock.
    Offline,
}

/// What a host says of its song.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Transport {
    /// In beats per minute.
    pub tempo: Option<f64>,
    /// Quarter notes since the song began. `None` unless it is playing.
    pub beats: Option<f64>,
}

pub struct Engine {
    rig: Rig,
    link: AudioLink,
    clip_player: ClipPlayer,
    room: Room,
    /// It goes back to the room when the engine is dropped.
    practice: Option<Player>,
    monitor: Arc<Monitor>,
    fault: Fault,
    /// What a CLAP host adds to each control's travel. It is heard, but not shown or saved.
    modulation: [f32; Control::ALL.len()],
    played_s: f64,
    pace: Pace,
    /// The newest ticket when the transport last started, or a bounce began.
    pace_began_at: Ticket,
    /// Nothing has played since a reset or a restore, so changes need no fade. Hosts send a
    /// project's parameter values with its first block.
    is_at_rest: bool,
}

impl Engine {
    pub fn new(
        rig: Rig,
        link: AudioLink,
        monitor: Arc<Monitor>,
        clips: Arc<ClipControls>,
        room: Room,
        fault: Fault,
    ) -> Self {
        monitor.rate.store(Some(link.rate));
        // What was pressed while no audio ran is no longer wanted.
        while link.take_press().is_some() {}
        Self {
            clip_player: ClipPlayer::new(clips, link.rate),
            practice: Some(room.player(link.rate)),
            room,
            rig,
            link,
            monitor,
            fault,
            modulation: [0.0; _],
            played_s: 0.0,
            pace: Pace::Stopped,
            pace_began_at: 0,
            is_at_rest: true,
        }
    }

    pub fn layout(&self) -> Layout {
        self.link.layout
    }

    pub fn tail_frames(&self) -> usize {
        self.rig.tail_frames()
    }

    /// The controls as a host should show them.
    pub fn settings(&self) -> Settings {
        self.link.newest_settings()
    }

    pub fn modulate(&mut self, control: Control, travel: f32) {
        self.modulation[control as usize] = travel;
    }

    pub fn midi(&mut self, midi: Midi) {
        self.link.send_midi(midi, Moment::Played(self.played_s));
    }

    /// Call it after the host has set the scene, so that its next event comes on top of that.
    pub fn follow_scene_parameter(&mut self) {
        self.link.send_scene_request();
    }

    /// At the next frame. It is heard, but not saved.
    pub fn set_transport(&mut self, Transport { tempo, beats }: Transport) {
        self.rig.set_host_tempo(tempo.map(|tempo| tempo as f32));
        self.rig.set_song_position(beats, tempo);
    }

    /// The host has stopped or jumped.
    pub fn reset(&mut self) {
        self.is_at_rest = true;
        self.clip_player.stop_recording();
    }

    /// Call it before each block. Nothing that the editor plays or mutes may reach a bounce, and
    /// the only sign of a real-time bounce is that the transport starts.
    pub fn set_pace(&mut self, pace: Pace) {
        if std::mem::replace(&mut self.pace, pace) != pace && pace != Pace::Stopped {
            self.pace_began_at = self.link.newest_ticket();
            // A reset also takes the riff's tail out of the cabinet.
            self.is_at_rest |= self.clip_player.cut_off() || pace == Pace::Offline;
        }
        self.monitor.may_be_bouncing.store(pace != Pace::Stopped, Relaxed);
    }

    /// Takes what the store has delivered. `process` does so too.
    pub fn update(&mut self) {
        self.link.send_scene_request();
        self.link.set_exporting(self.pace == Pace::Offline);
        if self.pace == Pace::Offline {
            self.link.wait_for_store();
        }
        if self.link.update(&mut self.rig, self.is_at_rest) {
            self.clip_player.cut_off();
            self.practice.as_mut().map(Player::cut_off);
            self.is_at_rest = true;
        }
    }

    /// The practice room is silent whenever a bounce may be under way, and beside a test signal.
    fn update_practice(&mut self) {
        let Some(practice) = &mut self.practice else { return };
        let is_silenced = self.pace != Pace::Stopped || self.clip_player.replaces_rig();
        self.is_at_rest |= practice.set_silenced(is_silenced);
        while let Some(action) = self.link.take_press() {
            if self.pace != Pace::Offline {
                practice.act(action);
            }
        }
        if self.pace == Pace::Offline {
            practice.stop_recording();
        }
    }

    /// The rig, with the practice room round it.
    fn play_rig(&mut self, left: &mut [f32], right: &mut [f32], settings: &Settings) {
        let has_right_input = self.link.layout == Layout::Stereo;
        let guitar_gains = match settings[Control::Input] as usize {
            2 if has_right_input => [0.0, 1.0],
            3 if has_right_input => [0.5, 0.5],
            _ => [1.0, 0.0],
        };
        let tempo = settings[Control::Tempo].into();
        let rig = |left: &mut [f32], right: &mut [f32]| {
            self.rig.process(left, right);
            self.clip_player.after_rig(left, right);
        };
        if let Some(practice) = &mut self.practice {
            practice.process(
                [left, right],
                Surroundings { tempo, has_right_input, guitar_gains },
                rig,
            );
        }
    }

    /// As `Rig::process`. After a fault on any thread, it gives silence.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        let fault = self.fault.clone();
        if fault.has_occurred() || fault.guard(|| self.play(left, right)).is_none() {
            left.fill(0.0);
            right.fill(0.0);
        }
    }

    fn play(&mut self, left: &mut [f32], right: &mut [f32]) {
        let seconds = left.len() as f64 / self.link.rate;
        self.played_s += seconds;
        let is_watched = self.monitor.is_watched_for(seconds) && self.pace != Pace::Offline;
        let started = is_watched.then(Instant::now);
        self.update();
        let settings = self.heard(self.link.settings());
        self.rig.adjust(&settings);
        self.clip_player.update(is_watched, self.pace == Pace::Offline);
        self.update_practice();
        if std::mem::take(&mut self.is_at_rest) {
            self.rig.reset();
            self.clip_player.settle();
        }

        let right_inputs = if self.link.layout == Layout::Stereo { right.len() } else { 0 };
        started.inspect(|_| self.monitor.write_guitar(left, &right[..right_inputs], &settings));
        self.clip_player.before_rig(left, &mut right[..right_inputs]);
        started.inspect(|_| self.monitor.input.write(left, &right[..right_inputs]));
        let overflows = self.rig.faults().overflows;
        self.play_rig(left, right, &settings);
        if self.rig.faults().overflows != overflows {
            self.monitor.has_overflowed.store(true, Relaxed);
        }
        if let Some(started) = started {
            self.monitor.output.write(left, right);
            for (meter, block) in self.monitor.block_meters.iter().zip(BlockId::ALL) {
                meter.store(self.rig.meter(block));
            }
            self.monitor.tempo.store(self.rig.tempo().host);
            let load = f64::from(self.monitor.load.load());
            let excess = started.elapsed().as_secs_f64() - load * seconds;
            self.monitor.load.store((load + excess / (LOAD_SMOOTHING_S + seconds)) as f32);
        }
    }

    /// Whether an export made now would have a sound that the project did not ask for.
    fn plays_wrong_rig(&self) -> bool {
        let mismatch = self.link.mismatch();
        let failed = mismatch.failed_program.filter(|failed| failed.ticket > self.pace_began_at);
        mismatch.lacks_gear
            || failed.is_some_and(|failed| match self.pace {
                Pace::Offline => true,
                // It may be a gig with backing tracks, where the player's last sound must go on.
                Pace::Rolling => failed.leaves_default_rig,
                Pace::Stopped => false,
            })
    }

    /// With the host's modulation, and muted if it is the wrong rig.
    fn heard(&self, mut settings: Settings) -> Settings {
        for (&control, &offset) in Control::ALL.iter().zip(&self.modulation) {
            if offset != 0.0 {
                settings.set(
                    control,
                    value_at(control, travel_of(control, settings[control]) + offset),
                );
            }
        }
        if self.plays_wrong_rig() && !settings.is_on(Control::Bypass) {
            settings.set(Control::Mute, 1.0);
        }
        settings
    }
}

impl Drop for Engine {
    fn drop(&mut self) {
        self.monitor.rate.store(None);
        if let Some(practice) = self.practice.take() {
            self.room.park(practice);
        }
    }
}
