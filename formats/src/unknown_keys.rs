//! Carrying what a newer Brasa wrote through a save by this one.

use serde_json::Value;

/// Copies into `saving` each key that `stored` has and `understood` lacks, at any depth.
///
/// `understood` is `stored` after it was read and written again with no change, so the keys that it
/// lacks are those that this Brasa does not know. Lists are matched place by place.
pub(crate) fn carry_over(stored: &Value, understood: &Value, saving: &mut Value) {
    match (stored, saving) {
        (Value::Object(stored), Value::Object(saving)) => {
            for (key, value) in stored {
                let understood = understood.get(key);
                match saving.get_mut(key) {
                    Some(inner) => carry_over(value, understood.unwrap_or(&Value::Null), inner),
                    None if understood.is_none() => _ = saving.insert(key.clone(), value.clone()),
                    // It was understood, and has been removed on purpose.
                    None => {}
                }
            }
        }
        (Value::Array(stored), Value::Array(saving)) => {
            for (place, (value, inner)) in stored.iter().zip(saving).enumerate() {
                carry_over(value, &understood[place], inner);
            }
        }
        _ => {}
    }
}
