//! VST3's units: one for each MIDI channel, with its list of programs. A host finds the parameter
//! for a program change through them. After these comes one for each group of controls.

use brasa_dsp::settings::Control;
use vst3::Steinberg::Vst::{
    BusDirection, CString, IUnitInfoTrait, MediaType, ProgramListID, ProgramListInfo, String128,
    UnitID, UnitInfo, kNoParentUnitId, kNoProgramListId, kRootUnitId,
};
use vst3::Steinberg::{IBStream, kNotImplemented, kResultFalse, kResultOk, tresult};

use super::buses;
use super::component::Component;
use super::parameter_list::{CHANNELS, Parameter, list_of};
use super::plugin::{answer, to_string128};
use super::programs::PROGRAMS;
use crate::host::labels::groups;

/// A unit's id is its index.
const FIRST_GROUP: UnitID = 1 + CHANNELS as i32;

/// `None` for a number that is no channel.
fn channel_from(number: i32) -> Option<u8> {
    u8::try_from(number).ok().filter(|&channel| channel < CHANNELS)
}

/// The root unit is 0.
pub fn unit_of(channel: u8) -> UnitID {
    i32::from(channel) + 1
}

pub fn unit_of_control(control: Control) -> UnitID {
    let place = groups().position(|group| Some(group) == control.stage());
    place.map_or(kRootUnitId, |place| FIRST_GROUP + place as i32)
}

fn unit_at(index: i32) -> Option<UnitInfo> {
    if index == 0 {
        return Some(UnitInfo {
            id: kRootUnitId,
            parentUnitId: kNoParentUnitId,
            name: to_string128("Brasa"),
            programListId: kNoProgramListId,
        });
    }
    if index >= FIRST_GROUP {
        let group = groups().nth((index - FIRST_GROUP) as usize)?;
        return Some(UnitInfo {
            id: index,
            parentUnitId: kRootUnitId,
            name: to_string128(group.spec().name),
            programListId: kNoProgramListId,
        });
    }
    let channel = channel_from(index.checked_sub(1)?)?;
    Some(UnitInfo {
        id: unit_of(channel),
        parentUnitId: kRootUnitId,
        name: to_string128(&format!("MIDI channel {}", channel + 1)),
        programListId: list_of(channel),
    })
}

impl Component {
    /// The number, and the name of the preset that it has now.
    pub(super) fn program_name(&self, program: u8) -> String {
        let songs = self.plugin.songs_for_host();
        match songs.iter().find(|song| song.program == usize::from(program)) {
            Some(song) => format!("{program} {}", song.name),
            None => format!("{program} (empty)"),
        }
    }
}

impl IUnitInfoTrait for Component {
    unsafe fn getUnitCount(&self) -> i32 {
        FIRST_GROUP + groups().count() as i32
    }

    unsafe fn getUnitInfo(&self, index: i32, place: *mut UnitInfo) -> tresult {
        // SAFETY: the host lends `place` for the call.
        unsafe { answer(place, unit_at(index)) }
    }

    unsafe fn getProgramListCount(&self) -> i32 {
        CHANNELS.into()
    }

    unsafe fn getProgramListInfo(&self, index: i32, place: *mut ProgramListInfo) -> tresult {
        let info = channel_from(index).map(|channel| ProgramListInfo {
            id: list_of(channel),
            name: to_string128("Presets"),
            programCount: PROGRAMS.into(),
        });
        // SAFETY: the host lends `place` for the call.
        unsafe { answer(place, info) }
    }

    unsafe fn getProgramName(
        &self,
        list: ProgramListID,
        index: i32,
        place: *mut String128,
    ) -> tresult {
        let is_list = matches!(Parameter::with_id(list as u32), Some(Parameter::Program { .. }));
        let program = u8::try_from(index).ok().filter(|&program| is_list && program < PROGRAMS);
        let name = self.plugin.hosted.guard(|| program.map(|program| self.program_name(program)));
        // SAFETY: the host lends `place` for the call.
        unsafe { answer(place, name.flatten().as_deref().map(to_string128)) }
    }

    unsafe fn getProgramInfo(
        &self,
        _: ProgramListID,
        _: i32,
        _: CString,
        _: *mut String128,
    ) -> tresult {
        kResultFalse
    }

    unsafe fn hasProgramPitchNames(&self, _: ProgramListID, _: i32) -> tresult {
        kResultFalse
    }

    unsafe fn getProgramPitchName(
        &self,
        _: ProgramListID,
        _: i32,
        _: i16,
        _: *mut String128,
    ) -> tresult {
        kResultFalse
    }

    // The editor has no page for a unit.
    unsafe fn getSelectedUnit(&self) -> UnitID {
        kRootUnitId
    }

    unsafe fn selectUnit(&self, _: UnitID) -> tresult {
        kResultOk
    }

    unsafe fn getUnitByBus(
        &self,
        media: MediaType,
        direction: BusDirection,
        bus: i32,
        channel: i32,
        place: *mut UnitID,
    ) -> tresult {
        match channel_from(channel) {
            Some(channel) if (media, direction, bus) == (buses::EVENT, buses::INPUT, 0) => {
                // SAFETY: the host lends `place` for the call.
                unsafe { answer(place, Some(unit_of(channel))) }
            }
            _ => kResultFalse,
        }
    }

    unsafe fn setUnitProgramData(&self, _: i32, _: i32, _: *mut IBStream) -> tresult {
        kNotImplemented
    }
}
