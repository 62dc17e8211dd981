//! Both formats through their raw interfaces, as hosts that break the rules call them.

mod clap_host;
mod complaints;
mod controller;
mod labels;
mod programs;
mod reporting;
mod song;
mod vst3_host;
mod vst3_objects;

use std::ptr::null_mut;

use brasa_dsp::Random;
use brasa_dsp::measure::{error_ratio, peak, sine};
use brasa_dsp::rig::{Layout, Rig};
use brasa_dsp::settings::{Control, Settings};
use brasa_formats::loadout::Loadout;
use clap_host::ClapHost;
use vst3_host::Vst3Host;

use super::hosted::{Hosted, LAYOUTS};
use crate::audio::Transport;
use crate::store::{Binding, Command, Midi, Mode, Target};
use crate::tests::RATE;

/// `None` is a null pointer in place of the list of channels.
type Bus<'a> = Option<&'a [*mut f32]>;

trait Host {
    fn hosted(&self) -> &Hosted;
    /// Agrees on blocks of at most 64 frames.
    fn activate(&mut self, layout: Layout, rate: f64) -> bool;
    fn deactivate(&mut self);
    fn process(&mut self, inputs: Bus, outputs: Bus, frames: usize) -> bool;
    /// With the next block. Channels count from 0.
    fn send_note(&mut self, channel: i16, key: i16, is_held: bool);
    fn send_controller(&mut self, frame: u32, channel: u8, number: u8, value: u8);
    fn send_program(&mut self, frame: u32, channel: u8, program: u8);
    /// For every block from now on.
    fn set_transport(&mut self, transport: Transport);
    /// From now on, blocks are those of an offline bounce.
    fn go_offline(&mut self);
    /// Any of the format's other calls, with any arguments that it might be given.
    fn odd_call(&mut self, random: &mut Random);
    fn save(&mut self) -> Vec<u8>;

    /// Whether any thread of the plugin's has.
    fn has_panicked(&self) -> bool {
        let fault = &self.hosted().instance.fault;
        fault.has_occurred() || fault.take_for_user().is_some()
    }

    /// The left output.
    fn play(&mut self, input: &[f32]) -> Vec<f32> {
        let mut channels = [input.to_vec(), input.to_vec()];
        let pointers = channels.each_mut().map(|channel| channel.as_mut_ptr());
        self.process(Some(&pointers), Some(&pointers), input.len());
        std::mem::take(&mut channels[0])
    }
}

fn hosts() -> [Box<dyn Host>; 2] {
    [Box::new(ClapHost::new()), Box::new(Vst3Host::new())]
}

fn active<H: Host>(mut host: H) -> H {
    host.activate(Layout::Stereo, RATE);
    host
}

fn bind(hosted: &Hosted, number: u8, target: Target) {
    hosted.instance.store.send(Command::Learn(Some(target)));
    hosted.instance.store.send_midi(Midi::controller(0, number, 0.0).unwrap());
    hosted.instance.store.settled();
}

fn note() -> Vec<f32> {
    sine(150.0, 0.1, 1000, RATE)
}

fn by_default_rig(input: &[f32]) -> Vec<f32> {
    Rig::new(
        &Loadout::standard().gear(),
        &brasa_formats::factory::first_settings(),
        Layout::Mono,
        RATE,
    )
    .play(input, 0)
}

#[test]
fn any_channels_and_any_length_play_right() {
    let sources = [note(), sine(220.0, 0.1, 1000, RATE), vec![0.0; 1000]];
    let played = sources.each_ref().map(|source| by_default_rig(source));
    for mut host in hosts() {
        for (layout, _) in LAYOUTS {
            for (input_count, output_count) in
                (0..4).flat_map(|inputs| (0..4).map(move |outputs| (inputs, outputs)))
            {
                assert!(host.activate(layout, RATE));
                let (mut inputs, mut outputs) =
                    (sources.clone(), [(); 3].map(|()| vec![9.0; 1001]));
                let inputs = inputs.each_mut().map(|channel| channel.as_mut_ptr());
                let pointers = outputs.each_mut().map(|channel| channel.as_mut_ptr());
                assert!(host.process(
                    Some(&inputs[..input_count]),
                    Some(&pointers[..output_count]),
                    1000
                ));
                for (index, output) in outputs.iter().enumerate().take(output_count) {
                    let source = if input_count == 0 {
                        2
                    } else {
                        index.min(input_count.min(layout.inputs()) - 1)
                    };
                    let wanted = &played[if index == 2 { 2 } else { source }];
                    let is_right =
                        wanted.iter().zip(output).all(|(wanted, got)| (wanted - got).abs() < 1e-4);
                    assert!(
                        is_right && output[1000] == 9.0,
                        "{layout:?}, {input_count} in, {index} of {output_count} out"
                    );
                }
            }
        }
    }
}

#[test]
fn null_buffers_crossed_buffers_and_no_frames_are_harmless() {
    for mut host in hosts() {
        host.activate(Layout::Stereo, RATE);
        let (mut left, mut right) = (note(), vec![0.0; 1000]);
        let [left_pointer, right_pointer] = [left.as_mut_ptr(), right.as_mut_ptr()];
        for (bus, frames) in
            [(None, 64), (Some(&[null_mut(); 2][..]), 64), (Some(&[left_pointer; 2]), 0)]
        {
            assert!(host.process(bus, bus, frames));
        }
        host.activate(Layout::Stereo, RATE);
        assert!(host.process(
            Some(&[left_pointer, right_pointer]),
            Some(&[right_pointer, left_pointer]),
            1000
        ));
        assert!(error_ratio(&by_default_rig(&note()), &right) < 1e-9 && peak(&left) < 1e-4);
    }
}

#[test]
fn calls_in_any_order_do_no_harm() {
    for (seed, mut host) in (0..6).flat_map(|seed| hosts().map(|host| (seed, host))) {
        let (mut random, saved) = (Random::new(seed), host.save());
        assert_eq!(peak(&host.play(&note())), 0.0, "it played before it was activated");
        for _ in 0..150 {
            let rate =
                [0.0, -1.0, f64::NAN, 1e9, 1000.0, 1234.5678, 44_100.0, 768_000.0][random.below(8)];
            match random.below(12) {
                0 => assert_eq!(
                    host.activate(LAYOUTS[random.below(3)].0, rate),
                    (1000.0..1e6).contains(&rate)
                ),
                1 => host.deactivate(),
                2..5 => assert!(
                    host.play(&note()[..random.below(1000)])
                        .iter()
                        .all(|sample| sample.is_finite())
                ),
                _ => host.odd_call(&mut random),
            }
        }
        assert!(!host.has_panicked());
        assert!(host.activate(Layout::Stereo, RATE) && host.save() == saved);
        assert!(error_ratio(&by_default_rig(&note()), &host.play(&note())) < 1e-9);
    }
}

#[test]
fn a_note_holds_the_echo_on_and_it_repeats_at_the_hosts_tempo() {
    for mut host in hosts() {
        host.activate(Layout::Stereo, RATE);
        let (store, target) = (host.hosted().instance.store.clone(), Control::Echo.into());
        Control::STAGES.iter().for_each(|&stage| store.automate(stage, 0.0));
        store.automate(Control::EchoSync, brasa_dsp::settings::SYNC_TO_HOST);
        store.send(Command::Learn(Some(target)));
        host.send_note(0, 40, true);
        host.play(&[0.0]);
        let learned = store.settled().project.bindings.of(target).unwrap();
        store.send(Command::Bind(
            target,
            Some(Binding { mode: Mode::Momentary, channel: Some(3), ..learned }),
        ));
        store.settled();
        // With no tempo from the host, the control's own 120 BPM stands in.
        for (channel, is_held, tempo, wanted) in [
            (1, true, None, None),
            (2, true, Some(240.0), Some(12_000)),
            (2, true, None, Some(24_000)),
            (2, false, None, None),
        ] {
            host.activate(Layout::Stereo, RATE);
            host.set_transport(Transport { tempo, beats: None });
            host.send_note(channel, 40, is_held);
            let heard = host.play(&[&[1.0], &[0.0; 25_000][..]].concat());
            assert_eq!((1..heard.len()).find(|&frame| heard[frame] != 0.0), wanted);
        }
    }
}
