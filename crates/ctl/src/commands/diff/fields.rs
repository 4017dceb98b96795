//! Compares every field of every part. This finds differences that the facts miss, such as a mode
//! that is listed twice, or a value that no display can have.

use std::collections::BTreeMap;

use edidd_codec::edid::framing::EXTENSION_COUNT_AT;
use edidd_codec::edit::is_within;
use edidd_state::decoded::Decoded;
use serde_json::Value;

use super::difference::Difference;
use super::meaning::{Facts, answers};
use crate::output::tree;

const LAYOUT_KEYS: [&str; 7] =
    ["offset", "length", "hex", "kind", "checksum", "descriptors_offset", "payload_length"];

#[derive(Default)]
struct Fields<'a> {
    /// The differences between the facts. The modes that they name are left out here.
    told: &'a [Difference],
    meaning: Facts,
    /// How often each key has had each value.
    counts: BTreeMap<(String, String), usize>,
}

pub fn of(decoded: &Decoded, told: &[Difference]) -> Facts {
    let mut fields = Fields { told, ..Fields::default() };
    let edid = decoded.edid();
    edid.blocks().iter().for_each(|block| fields.add_part(&tree::to_value(block), true));
    // The base block's count is worth comparing only if HDMI's count overrides it.
    let count = edid.bytes()[EXTENSION_COUNT_AT];
    if usize::from(count) + 1 != edid.blocks().len() {
        fields.add("blocks.base.extension_count".into(), &count.into());
    }
    fields.meaning
}

/// Whether one of the differences between the facts says the same as this one between the fields.
pub fn is_told(field: &Difference, meaning: &[Difference], fields: &[Difference]) -> bool {
    let mut steps = field.key.split('.').skip(1);
    let Some((kind, name)) = steps.next().zip(steps.next()) else {
        return is_part_told(field, meaning, fields);
    };
    let is_one_sided = |it: &Difference| it.key == "blocks" && it.values().any(|it| it == kind);
    !meaning.is_empty() && fields.iter().any(is_one_sided)
        || answers(kind, name).iter().any(|answer| differs(meaning, answer))
        || matches!(name, "vics" | "indexes" | "tags") && differs(meaning, "modes")
        || differs(meaning, &field.key)
        || meaning.iter().any(|fact| is_within(&field.key, &fact.key))
}

/// A part that only one side has needs its own line only if none of its fields has been reported.
fn is_part_told(part: &Difference, meaning: &[Difference], fields: &[Difference]) -> bool {
    let own = format!("blocks.{}.", part.values().filter_map(Value::as_str).collect::<String>());
    let inner = || fields.iter().filter(|it| it.key.starts_with(&own));
    inner().any(|it| is_told(it, meaning, &[])) || differs(meaning, "modes") && inner().count() == 0
}

fn differs(meaning: &[Difference], key: &str) -> bool {
    meaning.iter().any(|fact| is_within(&fact.key, key))
}

impl Fields<'_> {
    fn has_told_mode(&self, holder: &Value) -> bool {
        let Some(mode) = holder.get("timing").map(tree::mode) else { return false };
        self.told.iter().any(|fact| {
            is_within(&fact.key, &format!("timing.{mode}"))
                || fact.values().any(|it| it.is_object() && tree::mode(it) == mode)
        })
    }

    fn add_part(&mut self, part: &Value, is_block: bool) {
        if self.has_told_mode(part) {
            return;
        }
        let kind = part["kind"].as_str().unwrap_or_default();
        if !matches!(kind, "dummy" | "padding") {
            self.meaning.insert("blocks".into(), kind.into(), kind.into());
        }
        for (key, value) in part.as_object().into_iter().flatten() {
            match (key.as_str(), value) {
                ("descriptors" | "data_blocks", Value::Array(parts)) => {
                    parts.iter().for_each(|part| self.add_part(part, false))
                }
                ("extension_count", _) if kind == "base" => {}
                _ if LAYOUT_KEYS.contains(&key.as_str()) => {}
                // Each block of a kind repeats these fields, so their number depends only on the
                // layout.
                _ if is_block && value[0].get("timing").is_none() && !value.is_object() => self
                    .meaning
                    .insert(format!("blocks.{kind}.{key}"), value.to_string(), value.clone()),
                _ => self.add(format!("blocks.{kind}.{key}"), value),
            }
        }
    }

    fn add(&mut self, key: String, value: &Value) {
        match value {
            _ if self.has_told_mode(value) => {}
            Value::Object(listed)
                if listed.contains_key("timing") && listed.contains_key("source") =>
            {
                let mut listed = listed.clone();
                listed.shift_remove("offset");
                let identity = Value::Object(listed.clone()).to_string();
                listed.retain(|name, mark| name != "timing" && *mark != false && *mark != "no");
                let text =
                    format!("{} ({})", tree::mode(&value["timing"]), tree::inline(&listed.into()));
                self.count(key, identity, text.into());
            }
            Value::Object(fields) => {
                fields.iter().for_each(|(name, value)| self.add(format!("{key}.{name}"), value))
            }
            Value::Array(items) if !items.iter().any(Value::is_number) => {
                items.iter().for_each(|item| self.add(key.clone(), item))
            }
            _ => self.count(key, value.to_string(), value.clone()),
        }
    }

    fn count(&mut self, key: String, identity: String, value: Value) {
        let count = self.counts.entry((key.clone(), identity.clone())).or_default();
        *count += 1;
        self.meaning.insert(key, format!("{identity} {count}"), value);
    }
}
