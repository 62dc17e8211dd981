//! Responses of many channels, from rooms that are built here out of plane waves.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

use brasa_dsp::Random;
use brasa_dsp::measure::{energy, gain_to_db};

use super::*;
use crate::loadout::{Cabinet, Loadout};

const RATE: f64 = 48_000.0;
const FRAMES: usize = 24_000;
const DIRECT_FRAME: usize = 300;

/// For each frame, the size of the wave that arrives and its direction: front, left and up.
fn room(source_degrees: f64, seed: u64) -> Vec<(f64, [f64; 3])> {
    let mut random = Random::new(seed);
    let sizes = random.noise(FRAMES);
    let mut uniform = || random.below(10_000) as f64 / 10_000.0;
    let mut wave = |frame: usize| {
        let (angle, up) = (TAU * uniform(), 2.0 * uniform() - 1.0);
        let level = (1.0 - up * up).sqrt();
        let size = 0.02 * f64::from(sizes[frame]) * (-5.0 * frame as f64 / FRAMES as f64).exp();
        let is_reflected = frame > DIRECT_FRAME + 200;
        (if is_reflected { size } else { 0.0 }, [level * angle.cos(), level * angle.sin(), up])
    };
    let mut waves: Vec<_> = (0..FRAMES).map(&mut wave).collect();
    let source = source_degrees.to_radians();
    waves[DIRECT_FRAME] = (0.6, [source.cos(), source.sin(), 0.0]);
    waves
}

/// A microphone's gains: for pressure, and for front, left and up.
type Pattern = [f64; 4];
const FUMA: [Pattern; 4] =
    [[FRAC_1_SQRT_2, 0., 0., 0.], [0., 1., 0., 0.], [0., 0., 1., 0.], [0., 0., 0., 1.]];
const AMBIX: [Pattern; 4] =
    [[1., 0., 0., 0.], [0., 0., 1., 0.], [0., 0., 0., 1.], [0., 1., 0., 0.]];

fn recorded(room: &[(f64, [f64; 3])], microphones: &[Pattern]) -> Vec<Vec<f32>> {
    let pick_up = |&[omni, x, y, z]: &Pattern| {
        let tap = |&(size, [front, left, up]): &(f64, [f64; 3])| {
            (size * (omni + x * front + y * left + z * up)) as f32
        };
        room.iter().map(tap).collect()
    };
    microphones.iter().map(pick_up).collect()
}

fn loaded(name: &str, channels: &[Vec<f32>]) -> Cabinet {
    let folder = tempfile::tempdir().unwrap();
    write(&folder.path().join(name), channels, RATE, Depth::Float32).unwrap();
    Cabinet::load(&folder.path().join(name)).unwrap()
}

#[test]
fn ambisonic_rooms_are_recognised_and_the_source_is_centred() {
    for (name, microphones) in [("FuMa", FUMA), ("AmbiX", AMBIX)] {
        for degrees in [0.0, 30.0, -90.0, 90.0, 160.0] {
            let cabinet = loaded("hall.wav", &recorded(&room(degrees, 1), &microphones));
            assert!(cabinet.notes().concat().contains(name), "{name} at {degrees}");
            let [left, right] = &cabinet.response.channels[..] else { panic!("it is stereo") };
            // A supercardioid that is 55 degrees off the source.
            let direct = 0.6 * (0.37 + 0.63 * 55f32.to_radians().cos());
            assert!([left, right].iter().all(|side| (side[DIRECT_FRAME] - direct).abs() < 0.005));
            let [left, right] = [left, right].map(|side| &side[DIRECT_FRAME + 1..]);
            assert!(gain_to_db((energy(left) / energy(right)).sqrt()).abs() < 0.5);
            let shared: f32 = left.iter().zip(right).map(|(left, right)| left * right).sum();
            assert!(f64::from(shared) < 0.45 * energy(left), "the room is wide");
        }
    }
}

#[test]
fn an_array_whose_front_is_2_db_too_loud_is_still_recognised() {
    for (name, microphones) in [("FuMa", FUMA), ("AmbiX", AMBIX)] {
        let microphones = microphones.map(|[omni, x, y, z]| [omni, 1.26 * x, y, z]);
        let cabinet = loaded("hall.wav", &recorded(&room(0.0, 6), &microphones));
        assert!(cabinet.notes().concat().contains(name));
    }
}

#[test]
fn a_reflection_from_the_left_stays_on_the_left() {
    for microphones in [FUMA, AMBIX] {
        let mut room = room(0.0, 2);
        room[900] = (0.1, [0.0, 1.0, 0.0]);
        let higher_orders = [microphones, [[0.0, 0.3, 0.3, 0.3]; 4]].concat();
        let nine = recorded(&room, &[&higher_orders[..], &microphones[..1]].concat());
        let sides = &loaded("hall.wav", &nine).response.channels;
        assert!(sides[0][900] > 5.0 * sides[1][900].abs());
    }
}

#[test]
fn true_stereo_and_close_microphones_are_left_as_they_are() {
    let crossed_eights = [[0.0, 0.7, 0.7, 0.0], [0.0, 0.7, -0.7, 0.0]];
    let crossed_cardioids = [[0.5, 0.35, 0.35, 0.0], [0.5, 0.35, -0.35, 0.0]];
    let mut files = Vec::new();
    for pair in [crossed_eights, crossed_cardioids] {
        for degrees in [10.0, 30.0, 45.0] {
            let sources = [room(degrees, 3), room(-degrees, 4)];
            files.push(sources.map(|room| recorded(&room, &pair)).concat());
        }
    }
    files.push(recorded(&room(0.0, 5), &[1.0, 0.6, 0.6, 0.55].map(|gain| [gain, 0.0, 0.0, 0.0])));
    for channels in files {
        assert!(loaded("hall.wav", &channels).response.channels == channels);
    }
}

#[test]
fn a_header_or_a_name_decides_where_the_content_does_not() {
    let frame = [0.5f32, 0.25, 0.125, 0.0625];
    let guid = b"\x03\0\0\0\x21\x07\xd3\x11\x86\x44\xc8\xc1\xca\0\0\0";
    let format =
        b"fmt \x28\0\0\0\xfe\xff\x04\0\x80\xbb\0\0\0\0\0\0\x10\0\x20\0\x16\0\x20\0\0\0\0\0";
    let samples = frame.map(f32::to_le_bytes).concat();
    let wav = [&b"RIFF\0\0\0\0WAVE"[..], format, guid, b"data\x10\0\0\0", &samples].concat();
    let caf = |layout: u32| {
        let start =
            [&b"caff\0\x01\0\0desc"[..], &32u64.to_be_bytes(), &RATE.to_be_bytes(), b"lpcm"];
        let fields = [3u32, 16, 1, 4, 32].map(u32::to_be_bytes).concat();
        let chan = [&b"chan"[..], &12u64.to_be_bytes(), &(layout << 16 | 4).to_be_bytes(), &[0; 8]];
        let data = [&b"data"[..], &20u64.to_be_bytes(), &[0; 4], &samples];
        [start.concat(), fields, chan.concat(), data.concat()].concat()
    };
    let quadraphonic = 108;
    for (name, bytes, wanted) in [
        ("x.wav", wav, Some(Convention::FuMa)),
        ("x.caf", caf(107), Some(Convention::FuMa)),
        ("x.caf", caf(190), Some(Convention::AmbiX)),
        ("x.caf", caf(191), Some(Convention::N3d)),
        ("x.caf", caf(quadraphonic), None),
        ("Hall_AmbiX.caf", caf(quadraphonic), Some(Convention::AmbiX)),
        ("Hall B-format.caf", caf(quadraphonic), Some(Convention::AmbiX)),
    ] {
        let reader = Reader::from_bytes(bytes, Path::new(name)).unwrap();
        assert_eq!(reader.into_decoded_response().unwrap().1, wanted, "{name}");
    }
    let channels = recorded(&room(0.0, 1), &FUMA);
    assert!(loaded("hall true stereo.wav", &channels).response.is_true_stereo());
}

#[test]
fn a_project_keeps_the_four_channels_that_it_stored() {
    let channels = recorded(&room(0.0, 1), &FUMA);
    let response = brasa_dsp::cabinet::ImpulseResponse { rate: RATE, channels: channels.clone() };
    let mut loadout = Loadout::default();
    loadout.reverb.replace(Cabinet::new("hall", response));
    let opened = Loadout::from_json(&loadout.to_json()).unwrap();
    assert!(opened.reverb.unwrap().response.channels == channels);
}

#[test]
fn playing_is_told_from_a_long_room() {
    let notes = |taps: Vec<f32>| loaded("x.wav", &[taps]).notes().concat();
    assert!(notes(brasa_dsp::strings::riff(RATE)).contains("seems to be a recording"));
    for decay_s in [0.5, 4.0, 12.0] {
        let noise = Random::new(1).noise(10 * RATE as usize).into_iter().enumerate();
        let gain = |frame: usize| 1e-3f32.powf(frame as f32 / RATE as f32 / decay_s);
        assert_eq!(notes(noise.map(|(frame, tap)| tap * gain(frame)).collect()), "");
    }
}
