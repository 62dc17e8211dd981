//! MIDI program changes and bank select.

use brasa_formats::factory;
use vst3::Steinberg::Vst::ParameterInfo_::ParameterFlags_::kIsProgramChange;
use vst3::Steinberg::Vst::{
    IEditControllerTrait, IMidiMappingTrait, IUnitInfoTrait, ProgramListInfo, UnitInfo,
};
use vst3::Steinberg::kResultOk;

use super::*;
use crate::host::parameters::id_of;
use crate::travel::travel_of;

fn plays_preset(host: &dyn Host, number: usize) -> bool {
    let playing = host.hosted().instance.store.settled().project.playing;
    playing.name == factory::preset(number).unwrap().name
}

#[test]
fn a_program_change_works_on_every_channel_and_so_does_the_same_one_again() {
    for mut host in hosts() {
        host.activate(Layout::Stereo, RATE);
        let store = host.hosted().instance.store.clone();
        let on_each_channel = (0..16).map(|channel| (channel, 1 + channel % 2));
        for (channel, program) in [(0, 0), (0, 0)].into_iter().chain(on_each_channel) {
            store.automate(Control::Bass, -7.25);
            host.send_program(0, channel, program);
            host.play(&[0.0; 8]);
            assert!(plays_preset(&*host, program.into()), "channel {channel}");
            assert_ne!(store.settings()[Control::Bass], -7.25);
        }
    }
}

#[test]
fn a_program_change_sounds_the_same_in_both_formats() {
    let input = sine(150.0, 0.1, 9000, RATE);
    let [clap, vst3] = hosts().map(|mut host| {
        host.go_offline();
        host.activate(Layout::Stereo, RATE);
        host.send_program(3001, 5, 3);
        host.play(&input)
    });
    assert!(clap == vst3);
    let plain = by_default_rig(&input);
    assert!(error_ratio(&plain[..3001], &vst3[..3001]) < 1e-9);
    assert!(error_ratio(&plain[7000..], &vst3[7000..]) > 0.01);
}

/// The user has no presets, so the store names the number that it could not find.
#[test]
fn bank_select_counts_for_the_program_of_its_own_frame_in_whichever_order_they_come() {
    for bank_select in [0, 32] {
        for mut host in hosts() {
            host.activate(Layout::Stereo, RATE);
            host.send_program(4, 6, 3);
            host.send_controller(4, 6, bank_select, 2);
            host.send_controller(5, 6, bank_select, 1);
            host.play(&[0.0; 8]);
            host.hosted().instance.store.settled();
            let complaint = host.hosted().take_complaint().unwrap();
            assert!(complaint.contains("Program 259"), "{complaint}");
        }
    }
}

#[test]
fn a_host_that_has_read_the_programs_names_hears_when_they_change() {
    let mut host = Vst3Host::new();
    let list = host.program_parameter(0).id as i32;
    // SAFETY: the component is alive.
    unsafe { host.component.getProgramName(list, 0, &mut [0; 128]) };
    assert_eq!(host.take_told(), [""; 0]);
    host.hosted().instance.store.send(Command::SavePreset("Mine".into()));
    host.hosted().instance.store.settled();
    assert_eq!(host.take_told().iter().filter(|&&word| word == "names").count(), 16);
}

/// What Steinberg's validator asks of them.
#[test]
fn each_channel_has_a_unit_with_a_list_of_named_programs_and_one_parameter() {
    let host = Vst3Host::new();
    let component = &host.component;
    let parameters = host.parameters();
    for channel in 0..16 {
        let parameter = host.program_parameter(channel);
        let of_unit = parameters.iter().filter(|other| other.unitId == parameter.unitId);
        assert_eq!(of_unit.count(), 1);
        // SAFETY: the component is alive, and each pointer is to a local of plain numbers.
        unsafe {
            let mut unit: UnitInfo = std::mem::zeroed();
            let mut list: ProgramListInfo = std::mem::zeroed();
            assert_eq!(component.getUnitInfo(i32::from(channel) + 1, &mut unit), kResultOk);
            assert_eq!(component.getProgramListInfo(channel.into(), &mut list), kResultOk);
            assert_eq!((unit.id, unit.programListId), (parameter.unitId, list.id));
            assert_eq!((list.programCount, parameter.stepCount), (128, 127));

            let mut mapped = 0;
            component.getMidiControllerAssignment(0, channel.into(), 130, &mut mapped);
            assert_eq!(mapped, parameter.id);

            let name_of = |program| {
                let mut name = [0; 128];
                assert_eq!(component.getProgramName(list.id, program, &mut name), kResultOk);
                String::from_utf16_lossy(&name).replace('\0', "")
            };
            assert_eq!(name_of(3), format!("3 {}", factory::preset(3).unwrap().name));
            assert_eq!(name_of(127), "127 (empty)");
        }
    }
    let last = parameters.iter().rfind(|info| info.flags & kIsProgramChange != 0).unwrap();
    assert_eq!(last.id, host.program_parameter(0).id, "Ardour sends to the last");
}

#[test]
fn a_host_that_sends_back_every_parameter_changes_no_program_and_moves_no_pedal() {
    let mut host = active(Vst3Host::new());
    bind(host.hosted(), 11, Target::Control(Control::Drive));
    host.send_program(0, 2, 3);
    host.play(&note());
    let store = host.hosted().instance.store.clone();
    store.settled();
    store.automate(Control::Bass, -7.25);
    store.automate(Control::Drive, 0.75);
    host.play(&note());
    let saved = host.save();

    // Of the program that it sent itself, a host may have kept its own value.
    let sent = host.program_parameter(2).id;
    for info in host.parameters() {
        // SAFETY: the component is alive.
        let read = unsafe { host.component.getParamNormalized(info.id) };
        host.input.add(info.id, &[(0, if info.id == sent { 3.0 / 127.0 } else { read })]);
    }
    host.play(&note());
    assert!(host.save() == saved);

    let only = host.program_parameter(0);
    host.input.add(only.id, &[(0, only.defaultNormalizedValue)]);
    host.play(&note());
    assert!(host.save() == saved);
}

#[test]
fn with_no_editor_the_host_is_asked_to_read_a_programs_values_and_its_answer_undoes_nothing() {
    let mut host = active(Vst3Host::new());
    let store = host.hosted().instance.store.clone();
    let change_to = |host: &mut Vst3Host, program| {
        host.send_program(0, 0, program);
        host.play(&note());
        store.settled();
        host.play(&[0.0; 3000]);
    };
    change_to(&mut host, 3);
    // It has another amp, with other knobs.
    assert_eq!(host.take_told(), ["names", "values", "dirty"]);
    assert_eq!(host.take_told(), [""; 0]);

    let read = store.settings();
    host.play(&[0.0; 8]);
    change_to(&mut host, 5);
    let newer = store.settings();
    assert_ne!(read, newer);
    for &control in Control::ALL {
        host.input.add(id_of(control), &[(0, travel_of(control, read[control]).into())]);
    }
    host.play(&note());
    assert_eq!(store.settings(), newer);
}
