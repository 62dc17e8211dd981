//! What the built CLAP tells a strict host about its parameters and ports.

use brasa_dsp::settings::{Control, Range};
use clack_extensions::audio_ports::{AudioPortInfoBuffer, PluginAudioPorts};
use clack_extensions::configurable_audio_ports::{
    AudioPortRequest, AudioPortRequestDetails as Details, PluginConfigurableAudioPorts,
};
use clack_extensions::params::{ParamInfoBuffer, ParamInfoFlags, PluginParams};

use crate::RATE;
use crate::clap_host::{Host, Ports};

#[test]
fn choices_and_nothing_else_are_enums() {
    let mut host = Host::new(Ports::Stereo, RATE);
    let handle = host.instance.plugin_handle();
    let params: PluginParams = handle.get_extension().unwrap();
    for (index, control) in Control::ALL.iter().enumerate() {
        let mut buffer = ParamInfoBuffer::new();
        let flags = params.get_info(&handle, index as u32, &mut buffer).unwrap().flags;
        let is_choice = matches!(control.spec().range, Range::Choice(_));
        assert_eq!(flags.contains(ParamInfoFlags::IS_ENUM), is_choice, "{control:?}");
        assert!(!is_choice || flags.contains(ParamInfoFlags::IS_STEPPED));
    }
}

/// As a wrapper for the Audio Unit asks for them.
#[test]
fn ports_can_be_asked_for_by_their_channels() {
    let mut host = Host::new(Ports::Stereo, RATE);
    host.stop();
    let input = |details| AudioPortRequest::new(true, 0, details);
    let output = |details| AudioPortRequest::new(false, 0, details);
    let side_chain = AudioPortRequest::new(true, 1, Details::mono());
    for (requests, is_met, channels) in [
        (vec![input(Details::mono())], true, [1, 2]),
        (vec![input(Details::stereo()), output(Details::mono())], false, [1, 2]),
        (vec![input(Details::untyped(1)), output(Details::untyped(1))], true, [1, 1]),
        (vec![output(Details::untyped(6))], false, [1, 1]),
        (vec![side_chain], false, [1, 1]),
        (vec![], true, [1, 1]),
        (vec![input(Details::stereo()), output(Details::stereo())], true, [2, 2]),
    ] {
        let mut inactive = host.instance.inactive_plugin_handle().unwrap();
        let configurable: PluginConfigurableAudioPorts = inactive.get_extension().unwrap();
        assert_eq!(configurable.can_apply_configuration(&mut inactive, &requests), is_met);
        assert_eq!(configurable.apply_configuration(&mut inactive, &requests), is_met);
        let handle = host.instance.plugin_handle();
        let ports: PluginAudioPorts = handle.get_extension().unwrap();
        let count = |is_input| {
            ports.get(&handle, 0, is_input, &mut AudioPortInfoBuffer::new()).unwrap().channel_count
        };
        assert_eq!([true, false].map(count), channels);
    }
}
