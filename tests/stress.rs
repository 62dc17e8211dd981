//! The built CLAP under random abuse. `cargo xtask stress` runs these alone, so that the process's
//! memory is theirs.

use std::time::Duration;

use brasa_dsp::Random;
use brasa_dsp::cabinet::ImpulseResponse;
use brasa_dsp::measure::{error_ratio, peak, sine};
use brasa_dsp::model::Position;
use brasa_dsp::rig::{Layout, Rig};
use brasa_dsp::settings::Control;
use brasa_formats::loadout::Cabinet;
use brasa_formats::preset::{EXTENSION, Preset};
use brasa_formats::setlists::Library;
use brasa_formats::{AnyFile, factory};
use serde_json::{Value, json};

use crate::clap_host::{Host, Ports, home};
use crate::hostile::{damaged, documents};
use crate::plugin::state_of;
use crate::{RATE, guitar, room};

const LOADS_PER_HOUR: usize = 10_000;
/// The ends of the names of controls that add level.
const BOOSTS: [&str; 11] = [
    "trim",
    "Master volume",
    "feedback",
    "gain",
    "level",
    " input",
    " output",
    "Bass",
    "Middle",
    "Treble",
    "Presence",
];

/// Such a control is kept to the lower half of its travel, so that only a fault can reach the
/// output's ceiling. A model's knobs count: a clean amp's gain and master together add 19 dB. So do
/// a slot's, since any of them may be a block's Level, which adds up to 24 dB.
fn adds_level(name: &str) -> bool {
    name.contains("knob ") || BOOSTS.iter().any(|boost| name.ends_with(boost))
}

fn setting(name: &str) -> u64 {
    std::env::var(format!("BRASA_STRESS_{name}"))
        .expect("run this through `cargo xtask stress`")
        .parse()
        .unwrap()
}

pub fn resident_megabytes() -> f64 {
    memory_stats::memory_stats().expect("this system does not tell memory use").physical_mem as f64
        / 1e6
}

/// The factory's presets with other responses, and with every kind of model.
fn presets(random: &mut Random) -> Vec<Preset> {
    let models = documents().into_iter().filter_map(|bytes| match AnyFile::parse(bytes, "model") {
        Ok(AnyFile::Model(file)) => file.for_live_use().ok(),
        _ => None,
    });
    let vary = |(index, model): (usize, _)| {
        let mut preset = factory::preset(1 + index % 9).unwrap();
        let channels =
            (0..=random.below(2)).map(|side| room(200usize << (index % 8), side as u64)).collect();
        preset.loadout.cabinets[random.below(2)] =
            Some(Cabinet::new("room", ImpulseResponse { rate: 44_100.0, channels }));
        if random.below(2) == 0 {
            preset.loadout.reverb = preset.loadout.cabinets[0].clone();
            preset.settings.set(Control::ReverbType, 3.0);
        }
        let position = Position::ALL[random.below(3)];
        *preset.loadout.model_mut(position) = Some(model);
        preset.settings.set(position.switch(), 1.0);
        preset
    };
    models.enumerate().map(vary).chain((0..).map_while(factory::preset)).collect()
}

/// With footswitches and a pedal bound, and perhaps with a setlist, whose last preset is missing.
fn on_stage(mut state: Value, has_setlist: bool) -> Value {
    let bind = |source: &str, number: u8, target: &str, mode: &str| json!({ source: number, "target": target, "mode": mode, "range": [0.1, 0.9] });
    let bindings = [
        bind("note", 0, "next_preset", "latching"),
        bind("note", 1, "tap_tempo", "latching"),
        bind("note", 2, "rig_b", "momentary"),
        bind("note", 3, "reverb", "latching"),
        bind("controller", 0, "echo_time", "momentary"),
        bind("controller", 0, "amp_mix", "momentary"),
        bind("controller", 1, "echo", "alternating"),
    ];
    state["fields"]["midi"] = json!({ "bindings": bindings }).to_string().into();
    if has_setlist {
        let setlist = (0..).zip([1, 6, 8, 9, 999]).collect();
        Library::update(&home(), |all| _ = all.insert("Stress".into(), setlist)).unwrap();
        state["fields"]["setlist"] = "Stress".into();
    }
    state
}

/// Damaged states, broken presets and missing programs are sent on purpose. Each complaint about them
/// names the project, or quotes a file or a program.
fn is_of_bad_input(line: &str) -> bool {
    line.starts_with('"') || line.contains("his project") || line.starts_with("In rig ")
}

/// A right channel that differs from the `left`, so that both are processed.
fn right_for(left: &[f32]) -> Vec<f32> {
    left.iter().map(|sample| -0.5 * sample).collect()
}

fn in_random_blocks(
    host: &mut Host,
    mut input: &[f32],
    random: &mut Random,
    mut before_each: impl FnMut(&mut Host, &mut Random),
) -> Vec<f32> {
    let mut output = Vec::new();
    while !input.is_empty() {
        let most = [8, 100, 100, 1000, 8192][random.below(5)];
        let block = input.split_off(..input.len().min(1 + random.below(most))).unwrap();
        before_each(host, random);
        let [left, right] = host.process([block, &right_for(block)]);
        // The rig clamps to exactly 4, and logs what is not finite.
        let is_clamped = peak(&left).max(peak(&right)) >= 4.0;
        assert!(!is_clamped, "the output was clamped, with {}", host.save()["params"]);
        let log = host.asked(|asked| std::mem::take(&mut *asked.log.lock().unwrap()));
        assert!(log.iter().all(|line| is_of_bad_input(line)), "{log:?}");
        output.extend(left);
    }
    output
}

#[test]
#[ignore = "run by `cargo xtask stress`"]
fn random_blocks_rates_automation_and_loads() {
    let (mut random, seconds) = (Random::new(setting("SEED")), setting("SECONDS") as usize);
    let states: Vec<Vec<u8>> = presets(&mut random)
        .iter()
        .enumerate()
        .map(|(index, preset)| on_stage(state_of(preset), index % 2 == 0).to_string().into_bytes())
        .collect();
    let (mut host, riff, mut rate) = (Host::new(Ports::Stereo, RATE), guitar(380_000), RATE);
    let (parameters, loads, mut megabytes) =
        (host.parameters(), (seconds * LOADS_PER_HOUR / 3600).max(100), Vec::new());
    for load in 0..loads {
        if load % 20 == 0 {
            rate = [22_050.0, 44_100.0, 48_000.0, 48_000.0, 96_000.0, 192_000.0][random.below(6)];
            host.restart(rate);
        }
        let state = &states[random.below(states.len())];
        host.load_json(&if load % 5 == 0 { damaged(state, &mut random) } else { state.clone() });
        let frames = ((seconds as f64 * rate) as usize / loads).min(200_000);
        let input = &riff[random.below(riff.len() - frames)..][..frames];
        in_random_blocks(&mut host, input, &mut random, |host, random| {
            let value = [0.0, 1.0, random.unit(), 3.0 * random.unit()][random.below(4)];
            let [status, number] = [[0xc0, 6], [0x90, 4], [0x80, 4], [0xb0, 4]][random.below(4)];
            if random.below(8) == 0 {
                host.midi([status, random.below(number.into()) as u8, random.below(128) as u8]);
            }
            let (id, name) = &parameters[random.below(parameters.len())];
            host.send(*id, if adds_level(name) { 0.5 * value.min(1.0) } else { value });
        });
        megabytes.push(resident_megabytes());
    }
    let [early, late] = [&megabytes[loads / 4..loads / 2], &megabytes[3 * loads / 4..]]
        .map(|readings| readings.iter().copied().fold(0.0, f64::max));
    println!(
        "{seconds} s, {loads} loads: {early:.0} MB in the second quarter, {late:.0} MB in the last"
    );
    assert!(late < early + 20.0);
}

#[test]
#[ignore = "run by `cargo xtask stress`"]
fn no_swap_clicks() {
    let (mut random, folder) = (Random::new(setting("SEED")), home().presets());
    std::fs::create_dir_all(&folder).unwrap();
    let presets = presets(&mut random);
    for (index, preset) in presets.iter().enumerate() {
        let json = preset.to_json();
        let kept = if index % 5 == 0 { json.len() / 2 } else { json.len() };
        std::fs::write(folder.join(format!("{index:02}.{EXTENSION}")), &json[..kept]).unwrap();
    }
    // The largest third difference: a step shows in it far above a low note's own curve.
    let roughness = |samples: &[f32]| {
        peak(&samples.windows(4).map(|x| x[3] - x[0] + 3.0 * (x[1] - x[2])).collect::<Vec<_>>())
    };
    let (mut host, note, swaps) = (
        Host::new(Ports::Stereo, RATE),
        sine(150.0, 0.02, 9600, RATE),
        (setting("SECONDS") / 4).max(30),
    );
    // So that each change has landed before it is measured, however busy the machine is.
    host.go_offline();
    // An echo would repeat a sudden start.
    let mut faded_in = note.clone();
    brasa_dsp::ramp::fade_in(&mut faded_in, 4800);
    let (mut before, mut worst) =
        (host.play(&[&faded_in[..], &note.repeat(2)].concat())[19_200..].to_vec(), 0f32);
    let (built_in, mut program, mut heard) = (factory::preset_names().count(), 0, 0);
    let setlist = (0..).zip(0..built_in + presets.len()).collect();
    Library::update(&home(), |all| _ = all.insert("Every preset".into(), setlist)).unwrap();
    let mut old_roughness = 0.0;
    for swap in 0..swaps {
        // A setlist's changes are quicker. The second half is played from one.
        if swap == swaps / 2 {
            let mut state = host.save();
            state["fields"]["setlist"] = "Every preset".into();
            host.load(&state);
            before = host.play(&[&faded_in[..], &note.repeat(2)].concat())[19_200..].to_vec();
        }
        program =
            (program + 1 + random.below(built_in + presets.len() - 1)) % (built_in + presets.len());
        host.midi([0xc0, program as u8, 0]);
        let mut played = [&before[9597..], &host.play(&note[..320])].concat();
        played.extend(in_random_blocks(&mut host, &note.repeat(3), &mut random, |_, _| ()));
        let after = played[played.len() - 9600..].to_vec();
        // A broken preset silences an export, but the rig before it is still the one to fade out.
        if peak(&before) > 0.0 {
            old_roughness = roughness(&before);
        }
        let click = (roughness(&played) - old_roughness.max(roughness(&after))) / peak(&played);
        heard += u64::from(error_ratio(&before, &after) > 1e-3);
        (before, worst) = (after, worst.max(click));
    }
    println!(
        "{heard} of {swaps} swaps were heard: the worst discontinuity is {:.0} dB under the peak",
        -20.0 * worst.log10()
    );
    // One in five of the user's presets is broken on purpose, and some sound alike.
    assert!(worst < 0.03 && heard > swaps / 2);
}

#[test]
#[ignore = "run by `cargo xtask stress`"]
fn thirty_two_instances_come_and_go_and_bounce_as_they_play() {
    let (mut random, dry) = (Random::new(setting("SEED")), guitar(9000));
    let presets = presets(&mut random);
    for stage in [Control::AmpB, Control::Echo, Control::Reverb] {
        assert!(presets.iter().any(|preset| preset.settings.is_on(stage)), "{stage:?}");
    }
    let mut hosts: Vec<Host> = (0..32).map(|_| Host::new(Ports::Stereo, RATE)).collect();
    for _ in 0..(setting("SECONDS") / 10).max(64) {
        let preset = &presets[random.below(presets.len())];
        let state = &state_of(preset);
        let [bouncing, playing] = [0, 16].map(|first| first + random.below(16));
        hosts[random.below(32)] = Host::new(Ports::Stereo, RATE);
        hosts[bouncing].load(state);
        let bounce: Vec<f32> = dry
            .chunks(8192)
            .flat_map(|block| hosts[bouncing].process([block, &right_for(block)])[0].clone())
            .collect();
        let mut rig = Rig::new(&preset.loadout.gear(), &preset.settings, Layout::Stereo, RATE);
        let mut wanted = dry.clone();
        rig.process(&mut wanted, &mut right_for(&dry));
        assert!(error_ratio(&wanted, &bounce) < 1e-7, "{}", preset.name);
        hosts[playing].load(state);
        std::thread::sleep(Duration::from_millis(20));
        let played = in_random_blocks(&mut hosts[playing], &dry, &mut random, |_, _| ());
        assert!(error_ratio(&played, &bounce) < 1e-7, "{}", preset.name);
    }
}
