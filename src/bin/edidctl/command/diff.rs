//! `edidctl diff`: what differs, by meaning. Where a fact is stored makes no difference.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::io;

use edidd::report::Decoded;
use serde::Serialize;
use serde_json::Value;

use super::modes::porches;
use crate::failure::{Failure, Outcome};
use crate::output::{BAD, CAUTION, GOOD, Output};
use crate::target::Targets;
use crate::tree;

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
struct Facts(BTreeMap<String, BTreeMap<String, Value>>);

#[derive(Serialize)]
struct Difference<'a> {
    key: &'a str,
    change: &'static str,
    old: Option<&'a Value>,
    new: Option<&'a Value>,
}

pub fn run(out: &mut Output, targets: &Targets, names: &[OsString]) -> Result<Outcome, Failure> {
    let [old, new] = match [0, 1].map(|index| targets.one(names, index)) {
        [Ok(old), Ok(new)] => [old, new].map(|item| Facts::of(&item.decoded)),
        [Err(first), Err(second)] => {
            return out.message(&first).map_err(Into::into).and(Err(second));
        }
        [Err(failure), _] | [_, Err(failure)] => return Err(failure),
    };
    let differences = compare(&old, &new);
    let key_width =
        differences.iter().map(|difference| difference.key.len()).max().unwrap_or(0).min(44);
    for difference in &differences {
        if out.json { out.json_line(difference)? } else { print(out, difference, key_width)? }
    }
    Ok(Outcome::found_if(!differences.is_empty()))
}

impl Facts {
    fn of(decoded: &Decoded) -> Self {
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

fn compare<'a>(old: &'a Facts, new: &'a Facts) -> Vec<Difference<'a>> {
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

fn print(out: &mut Output, difference: &Difference, key_width: usize) -> io::Result<()> {
    let (style, sign, text) = match (difference.old.map(describe), difference.new.map(describe)) {
        (Some(old), Some(new)) => (CAUTION, '~', format!("{old} -> {new}")),
        (Some(old), None) => (BAD, '-', old),
        (None, new) => (GOOD, '+', new.unwrap_or_default()),
    };
    out.hanging((style, &format!("{sign} {:key_width$}  ", difference.key)), &text)
}

fn describe(value: &Value) -> String {
    match value.get("ycbcr420").and_then(Value::as_str) {
        None => tree::inline(value),
        Some("no") => tree::mode(value),
        Some(chroma) => format!("{}, {chroma} 4:2:0", tree::mode(value)),
    }
}
