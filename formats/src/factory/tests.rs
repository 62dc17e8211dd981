//! The built-in gear and presets, played.

use brasa_dsp::measure::{aliasing_db, gain_to_db, loudness_db, peak, rms, scale, sine};
use brasa_dsp::model::Model;
use brasa_dsp::rig::{Layout, Rig};

use super::*;

#[test]
fn slow_presets_are_equally_loud_and_do_not_clip() {
    let riff = brasa_dsp::strings::riff_at_guitar_loudness(48e3);
    let level = |(index, name): (usize, &'static str)| {
        let Preset { settings, loadout, .. } = preset(index).expect(name);
        let (mut left, mut right) = (riff.clone(), riff.clone());
        Rig::new(&loadout.gear(), &settings, Layout::Stereo, 48e3).process(&mut left, &mut right);
        assert!(peak(&left).max(peak(&right)) < 1.0, "{name}");
        loudness_db(&[left, right].concat(), 48e3)
    };
    let levels: Vec<f64> = preset_names().enumerate().map(level).collect();
    for (level, recipe) in levels.iter().zip(&*RECIPES) {
        // No amp rounds off an acoustic guitar's picks, so they need more room.
        let allowed_db = if recipe.style == Style::Acoustic { -3.0..0.3 } else { -0.3..0.3 };
        assert!(allowed_db.contains(&(level - levels[0])), "{}: {levels:?}", recipe.name);
    }
}

#[test]
fn the_first_preset_is_a_new_instance_and_sets_the_level_that_others_are_matched_to() {
    let first = preset(0).unwrap();
    assert!(first.settings == first_settings() && first.loadout.models[1].is_some());
    let mut loud = preset(8).unwrap();
    let wanted = loud.settings[Control::OutputGain];
    loud.settings =
        loud.settings.with(Control::OutputGain, 15.0).with(Control::MasterVolume, -20.0);
    assert!((loud.matching_output_db().unwrap() - wanted).abs() < 0.3);
}

#[test]
fn every_factory_preset_returns_from_its_file_in_any_encoding() {
    for preset in (0..).map_while(preset) {
        let json = preset.to_json();
        let windows = format!("\u{feff}{}", json.replace('\n', "\r\n"));
        let utf16 = |order: fn(u16) -> [u8; 2]| windows.encode_utf16().flat_map(order).collect();
        for bytes in
            [windows.clone().into_bytes(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)]
        {
            let read = Preset::parse(&crate::text::decode(bytes)).unwrap();
            assert!(read.settings == preset.settings && read.to_json() == json, "{}", preset.name);
        }
    }
}

fn amps() -> impl Iterator<Item = (&'static str, Model)> {
    let load = |amp: Listed| (amp.name, model(amp.index).unwrap().loaded.model.clone());
    listed(GearType::Amp).into_iter().map(load)
}

fn with_knob(model: &Model, name: &str, travel: f32) -> Model {
    let mut travels = model.usual_travels();
    travels[model.knobs().iter().position(|knob| knob.name == name).unwrap()] = travel;
    model.set_to(&travels)
}

#[test]
fn every_model_loads_under_its_name_and_every_cabinet_is_listed() {
    for (index, name) in model_names().enumerate() {
        assert_eq!(model(index).expect(name).credits.name, name);
    }
    let cabinets = brasa_dsp::cabinet::BUILT_IN.iter().map(|cabinet| cabinet.name);
    assert!(cabinets.eq(CABINETS.iter().map(|entry| entry.name)));
    for cabinet in MODELS.iter().filter_map(|model| model.entry.cabinet) {
        assert!(entry(cabinet).is_some(), "{cabinet}");
    }
}

#[test]
fn every_recipe_can_be_followed_and_together_they_show_every_effect() {
    let mut unseen: Vec<_> = brasa_effects::KINDS.iter().map(|kind| kind.id).collect();
    // That one is made from the user's own recordings.
    unseen.retain(|&id| id != "match");
    for (index, recipe) in RECIPES.iter().enumerate() {
        let made = recipe.preset(model_named);
        let Preset { settings, loadout, .. } =
            made.unwrap_or_else(|fault| panic!("{}: {fault}", recipe.name));
        for block in loadout.order.blocks().filter(|&block| loadout.is_in_use(block, &settings)) {
            unseen.retain(|&id| id != loadout.kind_of(block).unwrap().id);
        }
        let performance = &loadout.performance;
        let is_for_the_stage = performance.scenes.len() > 1 && !performance.pedals[0].is_empty();
        assert!(is_for_the_stage || index < crate::numbering::FIRST_OWN, "{}", recipe.name);
    }
    assert!(RECIPES.len() >= 48 && unseen.is_empty(), "{unseen:?}");
}

#[test]
fn every_amps_bass_and_treble_span_6_db_and_work_all_the_way() {
    let riff = &brasa_dsp::strings::riff_at_guitar_loudness(48e3)[..96_000];
    for (name, model) in amps() {
        for (knob, hertz) in [("bass", 80..150), ("treble", 3000..6000)] {
            let levels_db = [0.0, 0.25, 0.5, 0.75, 1.0].map(|travel| {
                let played = with_knob(&model, knob, travel).play(riff, 48e3);
                let bins = brasa_dsp::spectrum::forward(&played, 96_000);
                let band = bins[2 * hertz.start..2 * hertz.end].iter();
                10.0 * band.map(|bin| bin.norm_sqr()).sum::<f64>().log10()
            });
            let always_rises = levels_db.windows(2).all(|pair| pair[1] - pair[0] > 0.5);
            assert!(
                always_rises && levels_db[4] - levels_db[0] > 6.0,
                "{name}, {knob}: {levels_db:?}"
            );
        }
    }
}

#[test]
fn no_amp_aliases_or_chokes_even_at_full_gain() {
    let riff = &brasa_dsp::strings::riff_at_guitar_loudness(48e3)[..96_000];
    for (name, usual) in amps() {
        for model in [with_knob(&usual, &usual.knobs()[0].name, 1.0), usual] {
            let db = aliasing_db(&mut *model.player(48e3), 2349, 0.25, 48_000);
            assert!(db < -55.0, "{name}: {db} dB");
            let mut boosted = riff.to_vec();
            scale(&mut boosted, 16.0);
            let [plain, driven] = [riff, &boosted].map(|dry| model.play(dry, 48e3));
            for (plain, driven) in plain.chunks(2400).zip(driven.chunks(2400)) {
                let fall_db = gain_to_db(rms(plain) / rms(driven));
                assert!(fall_db < 6.0, "{name}: {fall_db} dB");
            }
        }
    }
}

#[test]
fn every_amp_is_nearly_clean_with_its_gain_down() {
    for (name, model) in amps() {
        let model = with_knob(&model, &model.knobs()[0].name, 0.0);
        let played = model.play(&sine(440.0, 0.03, 9600, 48e3), 48e3);
        let bins = brasa_dsp::spectrum::forward(&played[4800..], 4800);
        let harmonics: f64 = bins[88..].iter().step_by(44).map(|bin| bin.norm_sqr()).sum();
        assert!(harmonics.sqrt() < 0.05 * bins[44].norm(), "{name}");
    }
}
