//! Compares every field of every part. This finds differences that the facts miss, such as a mode
//! that is listed twice, or a value that no display can have.

use std::collections::{BTreeMap, HashSet};

use edidd_codec::edid::framing::EXTENSION_COUNT_AT;
use edidd_state::decoded::Decoded;
use serde_json::Value;

use super::difference::Difference;
use super::meaning::{Facts, answers};
use crate::output::tree;

const LAYOUT_KEYS: [&str; 7] =
    ["offset", "length", "hex", "kind", "checksum", "descriptors_offset", "payload_length"];

/// The differences between the facts, indexed so that no question about them needs a search.
pub struct Told<'a> {
    keys: HashSet<&'a str>,
    /// Each key, and each of its beginnings that ends before a dot.
    stems: HashSet<&'a str>,
    modes: HashSet<String>,
}

impl<'a> Told<'a> {
    pub fn of(differences: &'a [Difference]) -> Self {
        let keys = HashSet::from_iter(differences.iter().map(|it| it.key.as_str()));
        let values = differences.iter().flat_map(Difference::values);
        let modes = values.filter(|it| it.is_object()).map(tree::mode).collect();
        Self { stems: keys.iter().flat_map(|key| stems(key)).collect(), keys, modes }
    }

    /// The differences between the fields that no difference between the facts says too.
    pub fn untold(&self, fields: &[Difference]) -> Vec<Difference> {
        let parts = fields.iter().filter(|it| it.key == "blocks");
        let one_sided =
            HashSet::<_>::from_iter(parts.flat_map(Difference::values).filter_map(Value::as_str));
        let is_told = |it: &Difference| match it.key.split('.').nth(1).zip(it.key.split('.').nth(2))
        {
            Some((kind, _)) => {
                !self.keys.is_empty() && one_sided.contains(kind) || self.has_field(&it.key)
            }
            None => self.has_part(it, fields),
        };
        fields.iter().filter(|it| !is_told(it)).cloned().collect()
    }

    fn has_field(&self, key: &str) -> bool {
        let [kind, name] = [1, 2].map(|step| key.split('.').nth(step).unwrap_or_default());
        answers(kind, name).iter().any(|answer| self.stems.contains(answer))
            || matches!(name, "vics" | "indexes" | "tags") && self.stems.contains("modes")
            || self.stems.contains(key)
            || stems(key).any(|stem| self.keys.contains(stem))
    }

    /// A part that only one side has needs its own line only if none of its fields has been reported.
    fn has_part(&self, part: &Difference, fields: &[Difference]) -> bool {
        let own =
            format!("blocks.{}.", part.values().filter_map(Value::as_str).collect::<String>());
        let inner = || fields.iter().filter(|it| it.key.starts_with(&own));
        inner().any(|it| self.has_field(&it.key))
            || self.stems.contains("modes") && inner().count() == 0
    }

    fn has_mode(&self, holder: &Value) -> bool {
        let Some(mode) = holder.get("timing").map(tree::mode) else { return false };
        self.stems.contains(&*format!("timing.{mode}")) || self.modes.contains(&mode)
    }
}

fn stems(key: &str) -> impl Iterator<Item = &str> {
    key.match_indices('.').map(|(at, _)| &key[..at]).chain([key])
}

struct Fields<'a> {
    /// The modes that these differences name are left out here.
    told: &'a Told<'a>,
    meaning: Facts,
    /// How often each key has had each value.
    counts: BTreeMap<(String, String), usize>,
}

pub fn of(decoded: &Decoded, told: &Told) -> Facts {
    let mut fields = Fields { told, meaning: Facts::default(), counts: BTreeMap::new() };
    let edid = decoded.edid();
    edid.blocks().iter().for_each(|block| fields.add_part(&tree::to_value(block), true));
    // The base block's count is worth comparing only if HDMI's count overrides it.
    let count = edid.bytes()[EXTENSION_COUNT_AT];
    if usize::from(count) + 1 != edid.blocks().len() {
        fields.add("blocks.base.extension_count".into(), &count.into());
    }
    fields.meaning
}

impl Fields<'_> {
    fn add_part(&mut self, part: &Value, is_block: bool) {
        if self.told.has_mode(part) {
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
            _ if self.told.has_mode(value) => {}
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
