//! Which of an interface's channels the rig hears and plays.

use brasa_formats::preferences::Channels;

/// Channels count from 0, and all exist.
#[derive(Clone, Copy)]
pub struct Routing {
    /// The guitar's channel and the one after it, which the rig knows as left and right.
    pub inputs: [usize; 2],
    pub outputs: [usize; 2],
}

impl Routing {
    pub fn new(chosen: Channels, input_count: usize, output_count: usize) -> Result<Self, String> {
        let find = |role: &str, number: Option<u16>, usual: usize, count: usize| {
            let number = number.map_or(usual.min(count).max(1), usize::from);
            number.checked_sub(1).filter(|&index| index < count).ok_or_else(|| {
                format!("There is no {role} channel {number}: the device has {count}. Choose another on the Audio page.")
            })
        };
        let guitar = find("input", chosen.guitar, 1, input_count)?;
        let left = find("output", chosen.left, 1, output_count)?;
        Ok(Self {
            inputs: [guitar, (guitar + 1).min(input_count - 1)],
            outputs: [left, find("output", chosen.right, left + 2, output_count)?],
        })
    }

    /// What output `channel` plays of the rig's `sides`. One that has both plays their mean.
    pub fn output(&self, channel: usize, sides: [f32; 2]) -> f32 {
        match self.outputs.map(|output| output == channel) {
            [true, true] => 0.5 * (sides[0] + sides[1]),
            [true, false] => sides[0],
            [false, true] => sides[1],
            [false, false] => 0.0,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn route(
        [guitar, left, right]: [u16; 3],
        count: usize,
    ) -> Result<([usize; 2], Vec<f32>), String> {
        let [guitar, left, right] =
            [guitar, left, right].map(|number| (number > 0).then_some(number));
        let routing = Routing::new(Channels { guitar, left, right }, count, count)?;
        Ok((
            routing.inputs,
            (0..count).map(|channel| routing.output(channel, [1.0, 3.0])).collect(),
        ))
    }

    #[test]
    fn any_channels_can_be_chosen_and_a_lone_output_plays_both_sides() {
        assert_eq!(route([0, 0, 0], 4), Ok(([0, 1], vec![1.0, 3.0, 0.0, 0.0])));
        assert_eq!(route([3, 3, 0], 4), Ok(([2, 3], vec![0.0, 0.0, 1.0, 3.0])));
        assert_eq!(route([4, 4, 1], 4), Ok(([3, 3], vec![3.0, 0.0, 0.0, 1.0])));
        assert_eq!(route([0, 0, 0], 1), Ok(([0, 0], vec![2.0])));
        assert!(route([5, 0, 0], 4).unwrap_err().contains("no input channel 5"));
        assert!(route([0, 0, 0], 0).is_err());
    }
}
