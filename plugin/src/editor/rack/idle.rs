//! Which controls do nothing now, and why.

use brasa_dsp::block::Role;
use brasa_dsp::model::Position;
use brasa_dsp::rig::BlockId;
use brasa_dsp::settings::{Control, REVERB_RESPONSE, SYNC_TO_HOST};
use brasa_formats::loadout::Cabinet as LoadedCabinet;

use super::unit::Unit;
use crate::editor::context::EditorContext;

/// The first choice of every Sync.
pub const FREE: f32 = 0.0;
/// The first choice of the gate's and the compressor's Type.
const CLASSIC: f32 = 0.0;

/// The control that is to `block` what `classic` is to the fixed block of the same kind.
pub fn counterpart(classic: Control, block: BlockId, context: &EditorContext) -> Option<Control> {
    let mut parameters = context.loadout().kind_of(block)?.parameters.iter();
    block.control(parameters.position(|parameter| parameter.control == Some(classic))?)
}

/// The value of that control.
pub fn value_in(block: BlockId, classic: Control, context: &EditorContext) -> Option<f32> {
    Some(context.value_of(counterpart(classic, block, context)?))
}

/// The control of the first of the block's parameters that has this role.
pub fn with_role(role: Role, block: BlockId, context: &EditorContext) -> Option<Control> {
    let mut parameters = context.loadout().kind_of(block)?.parameters.iter();
    block.control(parameters.position(|parameter| parameter.role == role)?)
}

/// What the block's Sync is set to, if it has one.
pub fn sync_of(block: BlockId, context: &EditorContext) -> Option<f32> {
    Some(context.value_of(with_role(Role::Sync, block, context)?))
}

pub fn is_heard(unit: &Unit, context: &EditorContext) -> bool {
    unit.switch.is_none_or(|switch| of_stage(switch, context).is_none())
}

/// Why the stage of this switch is not heard.
pub fn of_stage(switch: Control, context: &EditorContext) -> Option<&'static str> {
    let (settings, loadout) = (context.settings(), context.loadout());
    let is_empty = match (BlockId::of(switch), switch) {
        (Some(block), _) => {
            let needs_response =
                value_in(block, Control::ReverbType, context) == Some(REVERB_RESPONSE);
            !loadout.can_sound(block) || needs_response && loadout.file_in(block).is_none()
        }
        (_, Control::Cabinet) => loadout.cabinets.iter().all(Option::is_none),
        (_, Control::Amp) => loadout.model(Position::Amp).is_none(),
        (_, Control::AmpB) => loadout.model(Position::AmpB).is_none(),
        _ => false,
    };
    if is_empty {
        Some("Nothing is loaded here.")
    } else if !settings.is_on(switch) {
        Some("It is switched off.")
    } else {
        settings.is_on(Control::Bypass).then_some("The whole rig is bypassed.")
    }
}

/// Whether each amp has a cabinet to itself.
pub fn is_split(context: &EditorContext) -> bool {
    of_stage(Control::AmpB, context).is_none() && context.settings().is_on(Control::AmpRouting)
}

/// Why a change of `control` would not be heard.
pub fn of_control(control: Control, context: &EditorContext) -> Option<&'static str> {
    use Control::*;
    // The tempo is the whole rig's, so it goes by the block whose face it is on.
    let block = if control == Tempo { context.meters.block } else { BlockId::of(control) };
    let stage = block.map(BlockId::switch).or(control.stage())?;
    let value = |classic| value_in(block?, classic, context);
    let sync = block.and_then(|block| sync_of(block, context));
    let is_free = sync == Some(FREE);
    let parameter = context.dial(control).parameter;
    let has_both_cabinets = context.loadout().cabinets.iter().all(Option::is_some);
    let has_built_in_cabinet = |side: usize| {
        context.loadout().cabinets[side].as_ref().is_some_and(LoadedCabinet::is_built_in)
    };
    of_stage(stage, context).or(match parameter.control.unwrap_or(control) {
        _ if parameter.role == Role::FreeTime && !is_free => {
            Some("It follows the tempo. Set Sync to Free to use this knob.")
        }
        _ if is_free && (parameter.role == Role::Note || control == Tempo) => {
            Some("Sync is set to Free.")
        }
        Tempo if sync == Some(SYNC_TO_HOST) => Some("The DAW's tempo counts, if it gives one."),
        GateHold if value(GateType) == Some(CLASSIC) => Some("Only the Modern type has this knob."),
        CompressorAttack | CompressorRelease | CompressorBlend
            if value(CompressorType) == Some(CLASSIC) =>
        {
            Some("Only the Modern type has this knob.")
        }
        ReverbDecay if value(ReverbType) == Some(REVERB_RESPONSE) => {
            Some("An IR has its own decay.")
        }
        AmpMix | AmpWidth if of_stage(Amp, context).is_some() => Some("Only this amp is playing."),
        AmpWidth if !is_split(context) => Some("The amps share their cabinets."),
        Blend | Delay | Invert if !has_both_cabinets => Some("It needs two cabinets."),
        MicA | MicB if !has_built_in_cabinet(usize::from(control == MicB)) => {
            Some("An IR of your own has its microphone in it.")
        }
        Blend if is_split(context) => Some("Each amp has a cabinet to itself."),
        _ => None,
    })
}

/// The tempo that the first block which follows one has, in beats per minute.
pub fn tempo_in_use(context: &EditorContext) -> Option<f32> {
    let mut syncs = context.loadout().order.blocks().filter_map(|block| sync_of(block, context));
    match syncs.find(|&sync| sync != FREE)? {
        SYNC_TO_HOST => Some(context.instance.monitor.tempo.load()),
        _ => Some(context.settings()[Control::Tempo]),
    }
}
