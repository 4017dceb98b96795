//! What differs between two EDIDs, by meaning. Where a fact is stored makes no difference.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use serde_json::Value;

use crate::ctl::output::format::porches;
use crate::ctl::output::tree;
use crate::report::Decoded;

/// Keys of parts that tell of layout, or that list timings.
#[rustfmt::skip]
const LAYOUT_KEYS: [&str; 18] = [
    "offset", "length", "hex", "kind", "checksum", "extension_count", "descriptors_offset", "payload_length",
    "section_sum_valid", "revision", "encoding", "tags", "timings", "established_timings", "standard_timings",
    "cvt_codes", "indexes", "vics",
];

/// Whether the answers hold this field of a part, so that it would be told twice.
fn is_answered(kind: &str, key: &str) -> bool {
    matches!(
        (kind, key),
        ("name" | "serial" | "audio" | "speaker-allocation" | "detailed-timing", _)
            | (
                "base",
                "pnp_id"
                    | "product_code"
                    | "serial_number"
                    | "week"
                    | "year"
                    | "version"
                    | "size_cm"
                    | "gamma"
                    | "primaries"
            )
            | ("range-limits", "vertical_hz" | "horizontal_khz" | "max_pixel_clock_mhz")
            | (
                "hdmi" | "hdmi-forum",
                "cec_address" | "deep_color_bits" | "max_frl_gbps" | "vrr_min_hz" | "vrr_max_hz"
            )
            | ("hdr-static-metadata", "max_nits" | "max_average_nits" | "min_nits")
            | ("colorimetry", "colorimetry")
            | ("displayid", "version" | "product_type")
    )
}

/// The values under each key. A key of a list has one for each item.
#[derive(Default)]
pub struct Facts(BTreeMap<String, BTreeMap<String, Value>>);

#[derive(Serialize)]
pub struct Difference<'a> {
    pub key: &'a str,
    change: &'static str,
    pub old: Option<&'a Value>,
    pub new: Option<&'a Value>,
}

impl Facts {
    pub fn of(decoded: &Decoded) -> Self {
        let mut facts = Self::default();
        for (key, value) in tree::to_value(&decoded.monitor).as_object().into_iter().flatten() {
            match (&**key, value) {
                // These follow from others, which are told.
                (
                    "fastest_mode" | "diagonal_inches" | "ppi" | "vrr_range" | "hdr_ready"
                    | "max_bits_per_color" | "srgb_default",
                    _,
                ) => {}
                // These have no parts worth telling apart.
                ("preferred_mode" | "size_mm", _) => facts.add(key, value),
                _ => facts.add_all(key, value),
            }
        }
        let edid = decoded.edid();
        for timing in edid.timings().iter().map(|listed| listed.timing) {
            let text = format!("{} {}", porches(timing.horizontal), porches(timing.vertical));
            facts.add(&format!("timing.{timing}"), &text.into());
        }
        let codes: BTreeSet<_> = decoded.warnings.iter().map(|warning| warning.code()).collect();
        facts
            .0
            .entry("warnings".into())
            .or_default()
            .insert(format!("{codes:?}"), tree::to_value(&codes));
        edid.blocks().iter().for_each(|block| facts.add_part(&tree::to_value(block)));
        facts
    }

    fn add(&mut self, key: &str, value: &Value) {
        if !tree::is_blank(value) && *value != false {
            self.0.entry(key.to_owned()).or_default().insert(value.to_string(), value.clone());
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
        let is_fact = |key: &str| !LAYOUT_KEYS.contains(&key) && !is_answered(kind, key);
        for (key, value) in part
            .as_object()
            .into_iter()
            .flatten()
            .filter(|(key, value)| is_fact(key) && *value != 0)
        {
            match value {
                Value::Array(parts) if matches!(&**key, "descriptors" | "data_blocks") => {
                    parts.iter().for_each(|part| self.add_part(part));
                }
                _ => self.add_all(&format!("blocks.{kind}.{key}"), &without_listings(value)),
            }
        }
    }
}

fn without_listings(value: &Value) -> Value {
    let mut value = value.clone();
    value.as_object_mut().map(|fields| fields.shift_remove("timings"));
    value
}

pub fn compare<'a>(old: &'a Facts, new: &'a Facts) -> Vec<Difference<'a>> {
    let mut keys: Vec<&String> =
        old.0.keys().chain(new.0.keys()).collect::<BTreeSet<_>>().into_iter().collect();
    keys.sort_by_key(|key| key.starts_with("blocks."));
    let mut differences = Vec::new();
    for key in keys {
        let [was, is] = [old, new].map(|facts| facts.0.get(key));
        // A mode that only one side has is told under `modes`.
        if key.starts_with("timing.") && (was.is_none() || is.is_none()) {
            continue;
        }
        let only_in = |these: Option<&'a BTreeMap<String, Value>>,
                       those: Option<&BTreeMap<String, Value>>| {
            let is_own =
                |(text, _): &(&String, _)| !those.is_some_and(|those| those.contains_key(*text));
            these.into_iter().flatten().filter(is_own).map(|(_, value)| value).collect::<Vec<_>>()
        };
        let (lost, gained) = (only_in(was, is), only_in(is, was));
        let is_single = [was, is].iter().all(|side| side.is_some_and(|values| values.len() == 1))
            && key != "modes";
        if is_single && !lost.is_empty() {
            differences.push(Difference {
                key,
                change: "changed",
                old: lost.first().copied(),
                new: gained.first().copied(),
            });
            continue;
        }
        differences.extend(lost.into_iter().map(|old| Difference {
            key,
            change: "removed",
            old: Some(old),
            new: None,
        }));
        differences.extend(gained.into_iter().map(|new| Difference {
            key,
            change: "added",
            old: None,
            new: Some(new),
        }));
    }
    differences
}

#[cfg(test)]
mod tests {
    use edidd_rig::edid::Builder;

    use super::*;

    fn differences(old: Builder, new: Builder) -> Vec<String> {
        let [old, new] =
            [old, new].map(|edid| Facts::of(&Decoded::new(&edid.build(), false).unwrap()));
        compare(&old, &new).iter().map(|found| format!("{} {}", found.key, found.change)).collect()
    }

    #[test]
    fn the_order_of_data_blocks_makes_no_difference() {
        let (video, audio) = ("41 04", "23 09 07 07");
        let [old, new] =
            [[video, audio], [audio, video]].map(|blocks| Builder::new().cta(&blocks, &[]));
        assert_eq!(differences(old, new), [""; 0]);
    }

    #[test]
    fn a_mode_that_is_gone_is_told_once() {
        let [old, new] = ["42 04 13", "41 04"].map(|video| Builder::new().cta(&[video], &[]));
        assert_eq!(differences(old, new), ["modes removed"]);
    }
}
