//! MIDI program changes as the values of a parameter.
//!
//! Some hosts read every parameter, and send them all back after they have restored a project. A
//! program taken from that would replace the project's sound. Yet a pedal may well send the program
//! that the parameter already has. So the values that Brasa gives out lie a hair beside those that
//! a host makes of MIDI, and are known when they come back.

pub const PROGRAMS: u8 = 128;
const LAST_PROGRAM: u8 = PROGRAMS - 1;

/// Far less than a step, and far more than a host loses by rounding to `f32`.
const MARK: f64 = 1e-4;

/// The program that a normalised value stands for, by the SDK's rule for lists.
pub fn program_at(travel: f64) -> u8 {
    ((travel * f64::from(PROGRAMS)) as u8).min(LAST_PROGRAM)
}

/// As a host makes it of a MIDI message.
pub fn travel_of_program(program: u8) -> f64 {
    f64::from(program) / f64::from(LAST_PROGRAM)
}

/// As Brasa gives it out.
pub fn marked_travel(program: u8) -> f64 {
    let towards_middle = if program < PROGRAMS / 2 { MARK } else { -MARK };
    travel_of_program(program) + towards_middle
}

pub fn is_marked(travel: f64) -> bool {
    (travel - marked_travel(program_at(travel))).abs() < MARK / 100.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_program_is_known_however_a_host_scales_it_and_only_ours_are_marked() {
        for program in 0..PROGRAMS {
            let number = f32::from(program);
            for travel in [number / 127.0, number / 128.0, (number + 0.5) / 128.0] {
                assert_eq!(program_at(travel.into()), program);
                assert!(!is_marked(travel.into()));
            }
            let stored = f64::from(marked_travel(program) as f32);
            assert!(is_marked(stored));
            assert_eq!((program_at(stored), (stored * 127.0).round() as u8), (program, program));
        }
    }
}
