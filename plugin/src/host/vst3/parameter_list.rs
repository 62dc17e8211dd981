//! Every VST3 parameter, by its place and by its id. Projects store either, so neither changes.
//!
//! The list holds the first `EARLY_CONTROLS` controls, the MIDI controllers, the program changes,
//! and then all later controls. So it only ever grows at its end.

use brasa_dsp::settings::Control;

use crate::host::parameters::{control_with, id_of};

/// How many controls there were when the MIDI controllers were put after them.
const EARLY_CONTROLS: u32 = 78;

pub const CHANNELS: u8 = 16;
/// For each channel: 128 controllers, channel pressure and pitch bend.
pub const CONTROLLERS: u8 = 130;
const ALL_CONTROLLERS: u32 = CHANNELS as u32 * CONTROLLERS as u32;

const FIRST_CONTROLLER_PLACE: u32 = EARLY_CONTROLS;
const FIRST_PROGRAM_PLACE: u32 = FIRST_CONTROLLER_PLACE + ALL_CONTROLLERS;
const FIRST_LATER_PLACE: u32 = FIRST_PROGRAM_PLACE + CHANNELS as u32;

/// Hosts keep this id and all above it for themselves.
const FIRST_HOST_ID: u32 = 1 << 31;
const FIRST_CONTROLLER_ID: u32 = FIRST_HOST_ID - ALL_CONTROLLERS;
const FIRST_PROGRAM_ID: u32 = FIRST_CONTROLLER_ID - CHANNELS as u32;

/// VST3 has no MIDI but notes, so a host sends the rest as parameters. Channels count from 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Parameter {
    Control(Control),
    Controller { channel: u8, number: u8 },
    Program { channel: u8 },
}

impl Parameter {
    pub const COUNT: u32 = FIRST_LATER_PLACE + Control::ALL.len() as u32 - EARLY_CONTROLS;

    pub fn at(place: u32) -> Option<Self> {
        Self::among(Control::ALL, place)
    }

    fn among(controls: &[Control], place: u32) -> Option<Self> {
        let control = |index: u32| controls.get(index as usize).copied().map(Self::Control);
        match place {
            ..FIRST_CONTROLLER_PLACE => control(place),
            FIRST_CONTROLLER_PLACE..FIRST_PROGRAM_PLACE => {
                Some(Self::controller(place - FIRST_CONTROLLER_PLACE))
            }
            // Ardour sends every channel's program changes to the last of these, so that is the
            // first channel's, which is the one that most pedals use.
            FIRST_PROGRAM_PLACE..FIRST_LATER_PLACE => {
                Some(Self::Program { channel: (FIRST_LATER_PLACE - 1 - place) as u8 })
            }
            FIRST_LATER_PLACE.. => control(place - FIRST_LATER_PLACE + EARLY_CONTROLS),
        }
    }

    pub fn with_id(id: u32) -> Option<Self> {
        match id {
            ..FIRST_PROGRAM_ID => control_with(id).map(Self::Control),
            FIRST_PROGRAM_ID..FIRST_CONTROLLER_ID => {
                Some(Self::Program { channel: (id - FIRST_PROGRAM_ID) as u8 })
            }
            FIRST_CONTROLLER_ID..FIRST_HOST_ID => Some(Self::controller(id - FIRST_CONTROLLER_ID)),
            FIRST_HOST_ID.. => None,
        }
    }

    fn controller(index: u32) -> Self {
        let channel = (index / u32::from(CONTROLLERS)) as u8;
        let number = (index % u32::from(CONTROLLERS)) as u8;
        Self::Controller { channel, number }
    }

    pub fn id(self) -> u32 {
        match self {
            Self::Control(control) => id_of(control),
            Self::Controller { channel, number } => {
                let index = u32::from(channel) * u32::from(CONTROLLERS) + u32::from(number);
                FIRST_CONTROLLER_ID + index
            }
            Self::Program { channel } => FIRST_PROGRAM_ID + u32::from(channel),
        }
    }
}

/// The id of a channel's list of programs. As in the SDK, it is that of its parameter.
pub fn list_of(channel: u8) -> i32 {
    Parameter::Program { channel }.id() as i32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_parameter_has_an_id_of_its_own() {
        for place in 0..Parameter::COUNT {
            let parameter = Parameter::at(place).unwrap();
            assert_eq!(Parameter::with_id(parameter.id()), Some(parameter));
        }
        assert_eq!(Parameter::at(Parameter::COUNT), None);
        assert_eq!(Parameter::at(u32::MAX), None);
    }

    #[test]
    fn a_hundred_more_controls_move_no_parameter() {
        let longer = [Control::ALL, &[Control::Bass; 100]].concat();
        let list = |controls: &[Control]| -> Vec<_> {
            (0..).map_while(|place| Parameter::among(controls, place)).collect()
        };
        let added = vec![Parameter::Control(Control::Bass); 100];
        assert!(list(&longer) == [list(Control::ALL), added].concat());
    }

    #[test]
    fn midi_is_where_projects_have_stored_it() {
        let ids = [78, 2157, 2158, 2173].map(|place| Parameter::at(place).unwrap().id());
        assert_eq!(ids, [0x7fff_f7e0, 0x7fff_ffff, 0x7fff_f7df, 0x7fff_f7d0]);
    }
}
