//! Values of the JSON as text for people, so that what `decode` and `diff` print needs no code for
//! each kind of block.

use edidd_codec::edid::timing::ModeName;
use serde_json::Value;

use crate::output::format::rounded;

/// The endings of keys that are units.
#[rustfmt::skip]
const UNITS: [(&str, &str); 13] = [
    ("_mm", "mm"), ("_cm", "cm"), ("_dm", "dm"), ("_hz", "Hz"), ("_khz", "kHz"), ("_mhz", "MHz"),
    ("_ms", "ms"), ("_nits", "nits"), ("_kbps", "kb/s"), ("_gbps", "Gb/s"), ("_percent", "%"),
    ("_v", "V"), ("_bytes", "bytes"),
];

/// Whether a value is empty, and so is not worth printing.
pub fn is_blank(value: &Value) -> bool {
    match value {
        Value::Null => true,
        Value::String(text) => text.is_empty(),
        Value::Array(items) => items.is_empty(),
        _ => false,
    }
}

/// A key as words, and its value with its unit: `max tmds` and `600 MHz`.
pub fn field(key: &str, value: &Value) -> (String, String) {
    let unit = UNITS.iter().find_map(|(ending, unit)| Some((key.strip_suffix(ending)?, unit)));
    let (name, text) = match unit {
        Some((name, unit)) if !is_blank(value) => (name, format!("{} {unit}", under(key, value))),
        _ => (key, under(key, value)),
    };
    (name.replace('_', " "), text)
}

/// Two numbers may be a size or a range, which only their key tells.
fn under(key: &str, value: &Value) -> String {
    let joint = match key {
        "size_cm" | "size_mm" | "native_pixels" => " x ",
        "vertical_hz" | "horizontal_khz" | "pixel_clock_khz" => "-",
        _ => ", ",
    };
    match value.as_array().map(Vec::as_slice) {
        Some([first, second]) if first.is_number() => [inline(first), inline(second)].join(joint),
        _ => inline(value),
    }
}

/// Any value on one line.
pub fn inline(value: &Value) -> String {
    match value {
        _ if is_blank(value) => "none".into(),
        Value::Bool(flag) => if *flag { "yes" } else { "no" }.into(),
        Value::Number(number) if number.is_f64() => {
            rounded(number.as_f64().unwrap_or_default(), 4).to_string()
        }
        Value::String(text) => text.clone(),
        Value::Array(items) => {
            let item = |item: &Value| {
                if item.is_array() { format!("({})", inline(item)) } else { inline(item) }
            };
            items.iter().map(item).collect::<Vec<_>>().join(", ")
        }
        Value::Object(fields) => {
            let fields = fields.iter().filter(|it| !is_blank(it.1)).map(|(key, it)| field(key, it));
            fields.map(|(name, text)| format!("{name} {text}")).collect::<Vec<_>>().join("; ")
        }
        other => other.to_string(),
    }
}

pub fn to_value(value: &impl serde::Serialize) -> Value {
    serde_json::to_value(value).unwrap_or_default()
}

/// A mode or a timing: `1920x1080i@59.94`.
pub fn mode(mode: &Value) -> String {
    let [width, height] = ["width", "height"].map(|key| mode[key].as_u64().unwrap_or(0) as u32);
    let (interlaced, refresh_hz) = (mode["interlaced"] == true, mode["refresh_hz"].as_f64());
    ModeName { width, height, interlaced, refresh_hz }.to_string()
}

/// Whether parts of this kind are known by their bytes alone.
pub fn is_raw(kind: &str) -> bool {
    matches!(kind, "unknown" | "malformed" | "dpvl" | "manufacturer" | "headset" | "headset-layer")
}
