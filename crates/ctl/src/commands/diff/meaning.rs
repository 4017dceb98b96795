//! What an EDID says, under keys that do not depend on where it is stored.

use std::collections::{BTreeMap, BTreeSet};

use edidd_codec::edid::Edid;
use edidd_codec::edid::base::Descriptor;
use edidd_codec::edid::cta::DataBlock;
use edidd_state::decoded::Decoded;
use serde_json::Value;

use crate::output::format::porches;
use crate::output::tree;

/// These keys are skipped, because they describe the layout or list timings.
#[rustfmt::skip]
const LAYOUT_KEYS: [&str; 18] = [
    "offset", "length", "hex", "kind", "checksum", "extension_count", "descriptors_offset", "payload_length",
    "section_sum_valid", "revision", "encoding", "tags", "timings", "established_timings", "standard_timings",
    "cvt_codes", "indexes", "vics",
];

/// Returns the keys of `Monitor` that cover this field of a part. A difference is reported under
/// those keys instead.
pub(super) fn answers(kind: &str, field: &str) -> &'static [&'static str] {
    match (kind, field) {
        ("name", _) => &["model"],
        ("serial", _) => &["serial_text"],
        ("audio", _) => &["audio"],
        ("speaker-allocation", _) => &["speakers"],
        ("base", "pnp_id") => &["pnp_id"],
        ("base", "product_code") => &["product_code"],
        ("base", "serial_number") => &["serial_number"],
        ("base", "week") => &["week"],
        ("base", "year") => &["year"],
        ("base", "version") => &["edid_version"],
        ("base", "size_cm") => &["size_mm"],
        ("base", "gamma") => &["gamma"],
        ("base", "primaries") => &["primaries"],
        ("range-limits", "vertical_hz" | "horizontal_khz" | "max_pixel_clock_mhz") => {
            &["range_limits"]
        }
        ("hdmi" | "hdmi-forum", "cec_address" | "deep_color_bits" | "max_frl_gbps") => &["hdmi"],
        ("hdmi-forum", "vrr_min_hz" | "vrr_max_hz") => &["vrr"],
        ("hdr-static-metadata", "max_nits" | "max_average_nits" | "min_nits") => &["luminance"],
        ("colorimetry", "colorimetry") => &["colorimetry"],
        ("displayid", "version" | "product_type") => &["non_desktop"],
        _ => &[],
    }
}

/// The values under each key. A key of a list has one for each item.
#[derive(Default)]
pub struct Facts(pub(super) BTreeMap<String, BTreeMap<String, Value>>);

impl Facts {
    pub fn of(decoded: &Decoded) -> Self {
        let mut meaning = Self::default();
        for (key, value) in tree::to_value(&decoded.monitor).as_object().into_iter().flatten() {
            match (&**key, value) {
                // These values follow from others that are reported.
                (
                    "fastest_mode" | "diagonal_inches" | "ppi" | "vrr_range" | "hdr_ready"
                    | "max_bits_per_color" | "srgb_default" | "gamut_coverage" | "native_size"
                    | "category",
                    _,
                ) => {}
                // Object audio is reported under the features of its format.
                ("audio", Value::Array(formats)) => {
                    formats.iter().for_each(|it| meaning.add(key, &without(it, "object_formats")));
                }
                // These values are compared as a whole.
                ("preferred_mode" | "size_mm", _) => meaning.add(key, value),
                _ => meaning.add_all(key, value),
            }
        }
        let edid = decoded.edid();
        for timing in edid.timings().iter().map(|listed| listed.timing) {
            let text = format!("{} {}", porches(timing.horizontal), porches(timing.vertical));
            meaning.add(&format!("timing.{timing}"), &text.into());
        }
        meaning.add_timing_marks(&edid);
        meaning.add_audio_features(&edid);
        let codes: BTreeSet<_> = decoded.warnings.iter().map(|warning| warning.code()).collect();
        meaning.insert("warnings".into(), format!("{codes:?}"), tree::to_value(&codes));
        edid.blocks().iter().for_each(|block| meaning.add_part(&tree::to_value(block)));
        meaning
    }

    fn add_timing_marks(&mut self, edid: &Edid) {
        let mut marks: BTreeMap<String, [bool; 2]> = BTreeMap::new();
        for listed in edid.timings() {
            let [native, stereo] = marks.entry(listed.timing.to_string()).or_default();
            (*native, *stereo) = (*native || listed.native, *stereo || listed.stereo);
        }
        for (mode, marks) in marks {
            for (name, mark) in ["native", "stereo"].into_iter().zip(marks) {
                self.insert(format!("timing.{mode}.{name}"), mark.to_string(), mark.into());
            }
        }
        for part in edid.descriptors() {
            if let Descriptor::DetailedTiming(detailed) = &part.content {
                let key = format!("timing.{}.size_mm", detailed.timing);
                self.add(&key, &tree::to_value(&detailed.size_mm));
            }
        }
    }

    fn add_audio_features(&mut self, edid: &Edid) {
        for part in edid.cta_data_blocks() {
            let DataBlock::Audio(audio) = &part.content else { continue };
            for descriptor in &audio.formats {
                let key = format!("audio.{}.features", descriptor.format);
                self.add_all(&key, &tree::to_value(&descriptor.features));
            }
        }
    }

    /// Two values count as equal if their `identity` is equal.
    pub(super) fn insert(&mut self, key: String, identity: String, value: Value) {
        self.0.entry(key).or_default().insert(identity, value);
    }

    fn add(&mut self, key: &str, value: &Value) {
        if !tree::is_blank(value) && *value != false {
            self.insert(key.to_owned(), value.to_string(), value.clone());
        }
    }

    fn add_all(&mut self, key: &str, value: &Value) {
        match value {
            Value::Object(fields) => fields
                .iter()
                .for_each(|(inner, value)| self.add_all(&format!("{key}.{inner}"), value)),
            Value::Array(items) if !items.iter().any(Value::is_number) => {
                items.iter().for_each(|item| self.add(key, item))
            }
            _ => self.add(key, value),
        }
    }

    fn add_part(&mut self, part: &Value) {
        let kind = part["kind"].as_str().unwrap_or_default();
        if tree::is_raw(kind) {
            return self.add(&format!("blocks.{kind}"), &part["hex"]);
        }
        let is_fact = |key: &str| {
            kind != "detailed-timing"
                && !LAYOUT_KEYS.contains(&key)
                && answers(kind, key).is_empty()
        };
        let fields = part.as_object().into_iter().flatten();
        for (key, value) in fields.filter(|(key, value)| is_fact(key) && *value != 0) {
            match value {
                Value::Array(parts) if matches!(&**key, "descriptors" | "data_blocks") => {
                    parts.iter().for_each(|part| self.add_part(part));
                }
                _ => self.add_all(&format!("blocks.{kind}.{key}"), &without(value, "timings")),
            }
        }
    }
}

fn without(value: &Value, key: &str) -> Value {
    let mut value = value.clone();
    value.as_object_mut().map(|fields| fields.shift_remove(key));
    value
}
