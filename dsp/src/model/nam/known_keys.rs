//! The settings that are understood. Any other might change the sound, so it is refused by name.

use serde_json::Value;

use super::refusal::Refusal;

/// In the file's order of weights.
pub const FILMS: [&str; 8] = [
    "conv_pre_film",
    "conv_post_film",
    "input_mixin_pre_film",
    "input_mixin_post_film",
    "activation_pre_film",
    "activation_post_film",
    "layer1x1_post_film",
    "head1x1_post_film",
];
const ARRAY: &str = "input_size condition_size channels bottleneck dilations kernel_size \
    kernel_sizes activation gated gating_mode secondary_activation groups_input \
    groups_input_mixin head head_size head_bias layer1x1 head1x1 slimmable";
/// Words for people, and switches that only the trainer reads.
const INERT: &str = "name notes comment description metadata inplace train_burn_in train_truncate";

/// Whether a setting does nothing, whatever it would otherwise do.
fn is_inert(key: &str, value: &Value) -> bool {
    let counts_from_one = ["groups", "dilation", "stride", "in_channels", "out_channels"];
    INERT.split(' ').any(|inert| inert == key)
        || match value {
            Value::Null | Value::Bool(false) => true,
            Value::Number(_) => {
                *value == 1 && counts_from_one.iter().any(|word| key.contains(word))
            }
            Value::Array(items) => items.is_empty(),
            Value::Object(fields) => fields.is_empty() || value["active"] == false,
            _ => false,
        }
}

/// `known` lists the keys that `object` may have, with spaces between them.
pub fn only(object: &Value, known: &str) -> Result<(), Refusal> {
    let is_unknown = |(key, value): &(&String, &Value)| {
        known.split(' ').all(|known| known != *key) && !is_inert(key, value)
    };
    match object.as_object().into_iter().flatten().find(is_unknown) {
        Some((key, value)) => Err(unsupported(key, value)),
        None => Ok(()),
    }
}

pub fn unsupported(key: &str, value: &Value) -> Refusal {
    Refusal::Unsupported(format!("it sets \"{key}\" to {:.40}", value.to_string()))
}

/// As `only`, for switches and counts. nam-rs takes one of the wrong type for its default.
fn only_typed(object: &Value, known: &str) -> Result<(), Refusal> {
    only(object, known)?;
    for key in known.split(' ') {
        let (value, is_switch) = (&object[key], matches!(key, "active" | "shift" | "bias"));
        if !value.is_null() && !if is_switch { value.is_boolean() } else { value.is_u64() } {
            return Err(unsupported(key, value));
        }
    }
    Ok(())
}

pub fn check_wavenet(config: &Value) -> Result<(), Refusal> {
    only(config, "layers head head_scale condition_dsp")?;
    only(&config["head"], "in_channels channels out_channels kernel_sizes activation")?;
    let array_keys = format!("{ARRAY} {}", FILMS.join(" "));
    for array in config["layers"].as_array().into_iter().flatten() {
        only(array, &array_keys)?;
        only_typed(&array["head"], "out_channels kernel_size bias head_dilation")?;
        only_typed(&array["layer1x1"], "active groups")?;
        only_typed(&array["head1x1"], "active groups out_channels")?;
        FILMS.iter().try_for_each(|film| only_typed(&array[film], "active shift groups"))?;
    }
    Ok(())
}
