//! Every field of every part, for two EDIDs whose facts agree. That leaves what the answers pass
//! over, such as a mode that is listed twice, or a value that no display can have.

use std::collections::BTreeMap;

use serde_json::Value;

use super::facts::Facts;
use crate::ctl::output::tree;
use crate::edid::framing::EXTENSION_COUNT_AT;
use crate::report::Decoded;

const LAYOUT_KEYS: [&str; 7] =
    ["offset", "length", "hex", "kind", "checksum", "descriptors_offset", "payload_length"];

#[derive(Default)]
struct Fields {
    facts: Facts,
    /// How often each key has had each value.
    counts: BTreeMap<(String, String), usize>,
}

pub fn of(decoded: &Decoded) -> Facts {
    let mut fields = Fields::default();
    let edid = decoded.edid();
    edid.blocks().iter().for_each(|block| fields.add_part(&tree::to_value(block), true));
    // It says something of its own only where HDMI's count overrides it.
    let count = edid.bytes()[EXTENSION_COUNT_AT];
    if usize::from(count) + 1 != edid.blocks().len() {
        fields.add("blocks.base.extension_count".into(), &count.into());
    }
    fields.facts
}

impl Fields {
    fn add_part(&mut self, part: &Value, is_block: bool) {
        let kind = part["kind"].as_str().unwrap_or_default();
        if !matches!(kind, "dummy" | "padding") {
            self.facts.insert("blocks".into(), kind.into(), kind.into());
        }
        for (key, value) in part.as_object().into_iter().flatten() {
            match (key.as_str(), value) {
                ("descriptors" | "data_blocks", Value::Array(parts)) => {
                    parts.iter().for_each(|part| self.add_part(part, false))
                }
                ("extension_count", _) if kind == "base" => {}
                _ if LAYOUT_KEYS.contains(&key.as_str()) => {}
                // Each block of a kind repeats these, so their number tells only of the layout.
                _ if is_block && value[0].get("timing").is_none() && !value.is_object() => self
                    .facts
                    .insert(format!("blocks.{kind}.{key}"), value.to_string(), value.clone()),
                _ => self.add(format!("blocks.{kind}.{key}"), value),
            }
        }
    }

    fn add(&mut self, key: String, value: &Value) {
        match value {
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
        self.facts.insert(key, format!("{identity} {count}"), value);
    }
}
