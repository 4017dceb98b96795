//! Sets a field by its path in the JSON.
//!
//! Most fields need no encoder, because `search` asks the decoder what each change of the bits
//! would mean. The fields that are worked out from several others have encoders in `derived`.

mod derived;
mod search;
mod value;

use std::collections::{BTreeSet, HashMap};
use std::str::FromStr;

use search::Search;
use serde_json::Value;

use super::draft::set_checksums;
use super::{Editor, Error};
use crate::edid::{AnyPart, Edid, framing};

/// Setting a field in one part decodes it thousands of times, and a crafted EDID can have thousands
/// of parts.
const MAX_PARTS: usize = 64;

/// These fields cannot be set, because they follow from the layout or are lists of modes and parts.
#[rustfmt::skip]
const NOT_SET: [&str; 15] = [
    "checksum", "extension_count", "descriptors_offset", "payload_length", "section_sum_valid",
    "descriptors", "data_blocks", "tags", "encoding", "timings", "established_timings",
    "standard_timings", "cvt_codes", "vic", "vics",
];

/// A field and its new value, parsed from `KIND.FIELD=VALUE`, such as `base.product_code=4660`.
///
/// The kind, the path and the value are as in the JSON of the blocks. It is set in every part of that
/// kind, unless a number from 0 follows the kind, as in `detailed-timing.1.size_mm=[600,340]`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Setting {
    kind: String,
    index: Option<usize>,
    path: Vec<String>,
    value: String,
}

impl FromStr for Setting {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let form = "a setting is written as KIND.FIELD=VALUE, such as base.product_code=4660";
        let (key, value) = text.split_once('=').ok_or(Error::Invalid(form.into()))?;
        let key = key.trim().to_lowercase().replace('[', ".").replace(']', "");
        let mut steps = key.strip_prefix("blocks.").unwrap_or(&key).split('.').peekable();
        let kind = steps.next().unwrap_or_default().replace('_', "-");
        let index =
            steps.next_if(|step| step.parse::<usize>().is_ok()).and_then(|step| step.parse().ok());
        let path = steps.map(|step| step.replace(['-', ' '], "_")).collect();
        Ok(Self { kind, index, path, value: value.trim().to_owned() })
    }
}

impl Setting {
    fn key(&self) -> String {
        let index = self.index.map(|index| index.to_string());
        let steps: Vec<&str> =
            [&self.kind].into_iter().chain(&index).chain(&self.path).map(String::as_str).collect();
        steps.join(".")
    }
}

pub(super) fn set(editor: &mut Editor, setting: &Setting) -> Result<(), Error> {
    let (edid, key) = (editor.edid(), setting.key());
    let mut bytes = edid.bytes().to_vec();
    let (mut shown, mut also) = (Value::Null, BTreeSet::new());
    let refusal = |why| Error::Invalid(format!("{key} cannot be {}: {why}", setting.value));
    let parts = parts(&edid, setting)?;
    for part in &parts {
        let found =
            Search::new(&bytes, part, &setting.path).run(&setting.value).map_err(refusal)?;
        bytes[part.range.clone()].copy_from_slice(&found.bytes);
        shown = found.value;
        also.extend(found.also_changed);
    }
    // Only a change of version may legitimately give the bytes of other parts another meaning.
    let elsewhere = moved_elsewhere(&edid, &Edid::parse(&bytes)?, &parts);
    if !elsewhere.is_empty() && !matches!(setting.path[0].as_str(), "version" | "revision") {
        return Err(refusal(format!("that would also change {}", listing(elsewhere))));
    }
    also.extend(elsewhere);
    if framing::announced_blocks(&bytes) != edid.blocks().len() {
        let why = "HDMI's count of the blocks would be lost";
        return Err(Error::DoesNotFit(format!("{key} cannot be {}: {why}", setting.value)));
    }
    set_checksums(&mut bytes);
    editor.replace(bytes);
    editor.done.push(format!("set {key} to {shown}"));
    if !also.is_empty() {
        let fields = listing(also);
        editor
            .caution(format!("these fields follow from {key}, and have changed with it: {fields}"));
    }
    Ok(())
}

/// The kinds of the other parts whose fields read differently now, although their bytes are the same.
fn moved_elsewhere(before: &Edid, after: &Edid, named: &[AnyPart]) -> BTreeSet<String> {
    let now: HashMap<_, _> = after.parts().map(|part| (part.range.clone(), part)).collect();
    let others = before.parts().filter(|part| named.iter().all(|it| it.range != part.range));
    let has_moved = |old: &AnyPart| {
        let is_same = |new: &AnyPart| new.kind == old.kind && leaves(new) == leaves(old);
        settable(old).next().is_some() && !now.get(&old.range).is_some_and(is_same)
    };
    others.filter(has_moved).map(|part| part.kind.to_owned()).collect()
}

/// The parts that the setting is for.
fn parts<'e>(edid: &'e Edid, setting: &Setting) -> Result<Vec<AnyPart<'e>>, Error> {
    let Setting { kind, index, path, .. } = setting;
    let has_fields = |part: &AnyPart| settable(part).next().is_some();
    let mut parts: Vec<_> =
        edid.parts().filter(|part| part.kind == kind && has_fields(part)).collect();
    parts.sort_by_key(|part| part.range.start);
    if parts.is_empty() {
        let kinds = listing(edid.parts().filter(has_fields).map(|it| it.kind.into()).collect());
        let why = format!("there is no {kind:?} with a field to set; this EDID has {kinds}");
        return Err(Error::NotFound(why));
    }
    let last = parts.len() - 1;
    match *index {
        Some(index) if index <= last => parts = vec![parts.swap_remove(index)],
        Some(_) => {
            Err(Error::NotFound(format!("the number after {kind} is from 0 to {last} here")))?
        }
        None if last >= MAX_PARTS => {
            let why =
                format!("there are more than {MAX_PARTS} of {kind}, so name one, as {kind}.0");
            return Err(Error::Invalid(why));
        }
        None => {}
    }
    let (parts, others): (Vec<_>, Vec<_>) =
        parts.into_iter().partition(|part| read(part, path).is_some());
    if parts.is_empty() {
        let keys = listing(others.iter().flat_map(leaves).map(|(key, _)| key).collect());
        let why = match path.iter().any(|step| NOT_SET.contains(&step.as_str())) {
            true => "follows from the modes and blocks, and cannot be set",
            false => "is no field",
        };
        return Err(Error::NotFound(format!("{} {why}; {kind} has {keys}", setting.key())));
    }
    Ok(parts)
}

fn listing(names: BTreeSet<String>) -> String {
    Vec::from_iter(names).join(", ")
}

fn settable(part: &AnyPart) -> impl Iterator<Item = &'static str> + use<> {
    part.content.fields().into_iter().map(|(name, _)| name).filter(|name| !NOT_SET.contains(name))
}

fn read(part: &AnyPart, path: &[String]) -> Option<Value> {
    let (field, inner) = path.split_first()?;
    let mut value = part.content.value(field)?;
    for step in inner {
        value = match value {
            Value::Array(mut items) => items.get_mut(step.parse::<usize>().ok()?)?.take(),
            _ => value.get_mut(step)?.take(),
        };
    }
    path.iter().all(|step| !NOT_SET.contains(&step.as_str())).then_some(value)
}

/// The path and the value of each field that has no fields of its own.
fn leaves(part: &AnyPart) -> Vec<(String, Value)> {
    fn add(leaves: &mut Vec<(String, Value)>, key: String, value: Value) {
        match value {
            Value::Object(mut fields) => {
                fields.retain(|inner, _| !NOT_SET.contains(&inner.as_str()));
                fields
                    .into_iter()
                    .for_each(|(inner, it)| add(leaves, format!("{key}.{inner}"), it));
            }
            Value::Array(items) if items.iter().any(Value::is_object) => {
                (0..).zip(items).for_each(|(index, it)| add(leaves, format!("{key}.{index}"), it));
            }
            _ => leaves.push((key, value)),
        }
    }
    let mut leaves = Vec::new();
    settable(part).for_each(|field| {
        add(&mut leaves, field.into(), part.content.value(field).unwrap_or_default())
    });
    leaves
}
