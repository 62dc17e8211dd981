//! The keys that a host offers through `onKeyDown` and `onKeyUp`.

use keyboard_types::{Key, KeyState, KeyboardEvent, Modifiers, NamedKey};
use vst3::Steinberg::{KeyModifier_, VirtualKeyCodes_ as code};

const NAMED_KEYS: [(i16, NamedKey); 15] = [
    (code::KEY_BACK as i16, NamedKey::Backspace),
    (code::KEY_TAB as i16, NamedKey::Tab),
    (code::KEY_RETURN as i16, NamedKey::Enter),
    (code::KEY_ENTER as i16, NamedKey::Enter),
    (code::KEY_ESCAPE as i16, NamedKey::Escape),
    (code::KEY_END as i16, NamedKey::End),
    (code::KEY_HOME as i16, NamedKey::Home),
    (code::KEY_LEFT as i16, NamedKey::ArrowLeft),
    (code::KEY_UP as i16, NamedKey::ArrowUp),
    (code::KEY_RIGHT as i16, NamedKey::ArrowRight),
    (code::KEY_DOWN as i16, NamedKey::ArrowDown),
    (code::KEY_PAGEUP as i16, NamedKey::PageUp),
    (code::KEY_PAGEDOWN as i16, NamedKey::PageDown),
    (code::KEY_INSERT as i16, NamedKey::Insert),
    (code::KEY_DELETE as i16, NamedKey::Delete),
];

/// What the codes from `KEY_NUMPAD0` on type.
const NUMBER_PAD: &str = "0123456789*+,-./";

/// What a key types, for a host that gives only its code.
fn character_of(key_code: i16) -> Option<char> {
    const SPACE: i16 = code::KEY_SPACE as i16;
    const EQUALS: i16 = code::KEY_EQUALS as i16;
    const FIRST_OF_PAD: i16 = code::KEY_NUMPAD0 as i16;
    const FIRST_ASCII: i16 = code::VKEY_FIRST_ASCII as i16;
    match key_code {
        SPACE => Some(' '),
        EQUALS => Some('='),
        // These count on from '0', and name letters by their capitals.
        FIRST_ASCII.. => {
            let ascii = u8::try_from(key_code - FIRST_ASCII).ok()?.checked_add(b'0')?;
            ascii.is_ascii_graphic().then(|| char::from(ascii.to_ascii_lowercase()))
        }
        FIRST_OF_PAD.. => NUMBER_PAD.chars().nth((key_code - FIRST_OF_PAD) as usize),
        _ => None,
    }
}

fn modifiers_of(held: i16) -> Modifiers {
    // The SDK's "command" is Ctrl except on a Mac, and its "control" is the remaining key.
    let (command, control) = match cfg!(target_os = "macos") {
        true => (Modifiers::META, Modifiers::CONTROL),
        false => (Modifiers::CONTROL, Modifiers::META),
    };
    let meanings = [
        (KeyModifier_::kShiftKey, Modifiers::SHIFT),
        (KeyModifier_::kAlternateKey, Modifiers::ALT),
        (KeyModifier_::kCommandKey, command),
        (KeyModifier_::kControlKey, control),
    ];
    let is_held = |bit| held & bit as i16 != 0;
    meanings.into_iter().filter(|&(bit, _)| is_held(bit)).map(|(_, modifier)| modifier).collect()
}

/// Hosts give the character, the key's code, or both. `None` for a key that the editor never needs.
pub fn key_event(state: KeyState, typed: u16, key_code: i16, held: i16) -> Option<KeyboardEvent> {
    let modifiers = modifiers_of(held);
    let named = NAMED_KEYS.iter().find(|&&(known, _)| known == key_code);
    let key = match (named, char::from_u32(typed.into())?) {
        (Some(&(_, name)), _) => Key::Named(name),
        (None, '\u{8}' | '\u{7f}') => Key::Named(NamedKey::Backspace),
        (None, '\t') => Key::Named(NamedKey::Tab),
        (None, '\r' | '\n') => Key::Named(NamedKey::Enter),
        (None, '\u{1b}') => Key::Named(NamedKey::Escape),
        (None, typed) => {
            let character = if typed.is_control() { character_of(key_code)? } else { typed };
            // Some hosts name the key, and leave Shift to the plugin.
            Key::Character(match modifiers.shift() {
                true => character.to_uppercase().collect(),
                false => character.into(),
            })
        }
    };
    Some(KeyboardEvent { state, key, modifiers, ..KeyboardEvent::default() })
}
