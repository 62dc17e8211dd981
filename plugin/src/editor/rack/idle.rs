//! Which controls do nothing now, and why.

use brasa_dsp::model::Position;
use brasa_dsp::settings::{Control, REVERB_RESPONSE, SYNC_TO_HOST};

use crate::editor::context::EditorContext;

/// Why the stage of this switch is not heard.
pub fn of_stage(switch: Control, context: &EditorContext) -> Option<&'static str> {
    let (settings, loadout) = (context.settings(), context.loadout());
    let is_empty = match switch {
        Control::Body => loadout.body.is_none(),
        Control::Cabinet => loadout.cabinets.iter().all(Option::is_none),
        Control::Reverb => {
            settings[Control::ReverbType] == REVERB_RESPONSE && loadout.reverb.is_none()
        }
        _ => Position::ALL
            .iter()
            .any(|&slot| slot.switch() == switch && loadout.model(slot).is_none()),
    };
    match () {
        () if is_empty => Some("Nothing is loaded here."),
        () if !settings.is_on(switch) => Some("It is switched off."),
        () => settings.is_on(Control::Bypass).then_some("The whole rig is bypassed."),
    }
}

/// Whether each amp has a cabinet to itself.
pub fn is_split(context: &EditorContext) -> bool {
    of_stage(Control::AmpB, context).is_none() && context.settings().is_on(Control::AmpRouting)
}

/// Why a change of `control` would not be heard.
pub fn of_control(control: Control, context: &EditorContext) -> Option<&'static str> {
    use Control::*;
    let settings = context.settings();
    let has_both_cabinets = context.loadout().cabinets.iter().all(Option::is_some);
    of_stage(control.stage()?, context).or(match control {
        EchoTime if settings.is_on(EchoSync) => Some("The time follows the tempo."),
        Tempo | EchoNote if !settings.is_on(EchoSync) => Some("Sync is set to Free."),
        Tempo if settings[EchoSync] == SYNC_TO_HOST => {
            Some("The DAW's tempo counts, if it gives one.")
        }
        ReverbDecay if settings[ReverbType] == REVERB_RESPONSE => Some("An IR has its own decay."),
        AmpMix | AmpWidth if of_stage(Amp, context).is_some() => Some("Only this amp is playing."),
        AmpWidth if !is_split(context) => Some("The amps share their cabinets."),
        Blend | Delay | Invert if !has_both_cabinets => Some("It needs two cabinets."),
        Blend if is_split(context) => Some("Each amp has a cabinet to itself."),
        _ => None,
    })
}
