//! Choosing the channel that holds the gear.

use super::Take;
use super::recording::{Recording, first_live, swing};
use crate::Refusal;

/// A channel 40 dB under the liveliest holds only crosstalk.
const LEAST_SWING: f64 = 0.01;
/// A direct box or a preamp may colour the direct signal up to this much.
const MOST_DIRECT_DIFFERENCE: f64 = 0.01;

impl Take {
    /// A recording of `dry`, or else of the test signal, on any number of channels. Unless
    /// `channel` names one, counted from 1, it keeps the first that holds gear: neither a dead one
    /// nor the direct signal.
    pub fn of_channels(
        channels: Vec<Vec<f32>>,
        rate: f64,
        dry: Option<&Recording>,
        channel: Option<usize>,
    ) -> Result<Self, Refusal> {
        let count = channels.len();
        if let Some(wanted) = channel.filter(|wanted| !(1..=count).contains(wanted)) {
            return Err(Refusal::NoSuchChannel { wanted, count });
        }
        let swings: Vec<f64> = channels.iter().map(|samples| swing(samples, rate)).collect();
        let most = swings.iter().copied().fold(0.0, f64::max);
        let is_candidate = |index: usize| match channel {
            Some(wanted) => wanted == index + 1,
            None => {
                swings[index] >= LEAST_SWING * most && !channels[..index].contains(&channels[index])
            }
        };
        let candidates: Vec<bool> = (0..count).map(is_candidate).collect();

        let (mut takes, mut refusals) = (Vec::new(), Vec::new());
        for (index, samples) in channels.into_iter().enumerate().filter(|(at, _)| candidates[*at]) {
            let recording = Recording { samples, rate };
            let channel = (count > 1).then_some(index + 1);
            match dry
                .map_or_else(|| Self::of_signal(&recording), |dry| Self::of_pair(dry, &recording))
            {
                Ok(take) => takes.push((Self { channel, ..take }, swings[index])),
                Err(refusal) => refusals.push(refusal),
            }
        }

        // A ruined take of the gear says more than a channel that holds something else.
        let is_unrelated = |refusal: &Refusal| {
            matches!(refusal, Refusal::Silent | Refusal::NotTheSignal | Refusal::NotTheDry)
        };
        refusals.sort_by_key(is_unrelated);
        match refusals.into_iter().next() {
            Some(refusal) if takes.is_empty() => return Err(refusal),
            None if takes.is_empty() => return Err(Refusal::Silent),
            Some(refusal)
                if !is_unrelated(&refusal) && takes.iter().all(|(take, _)| take.is_cable()) =>
            {
                return Err(refusal);
            }
            _ => {}
        }

        let differences = takes.iter().map(|(take, _)| take.difference_from_cable);
        let greatest = differences.fold(0.0, f64::max);
        if takes.iter().any(|(take, _)| !take.is_cable()) {
            // Beside much greater change, more colour than that is a direct signal too: a clipped one.
            let least = MOST_DIRECT_DIFFERENCE.clamp(0.1 * greatest, 0.3 * greatest);
            takes.retain(|(take, _)| !take.is_cable() && take.difference_from_cable >= least);
        }
        let swings: Vec<f64> = takes.iter().map(|(_, swing)| *swing).collect();
        Ok(takes.swap_remove(first_live(&swings)).0)
    }
}
