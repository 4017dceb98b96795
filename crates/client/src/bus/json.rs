//! Findings and usable modes have the same keys in the JSON and on the bus. This converts between
//! the two.

use std::collections::BTreeMap;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};
use zbus::Variant;

use super::Error;
use super::mirror::Properties;

pub type Dictionary = BTreeMap<String, Variant<'static>>;

/// A key that is null in the JSON is left out.
pub fn to_dictionary(object: &impl Serialize) -> Dictionary {
    serde_json::to_value(object).map(dictionary).unwrap_or_default()
}

fn dictionary(object: Value) -> Dictionary {
    let Value::Object(fields) = object else { return Dictionary::new() };
    fields.into_iter().filter_map(|(key, value)| variant(&key, value).map(|it| (key, it))).collect()
}

fn variant(key: &str, value: Value) -> Option<Variant<'static>> {
    Some(match value {
        Value::Null => return None,
        Value::Bool(flag) => flag.into(),
        Value::Number(number) => match number.as_u64().map(u32::try_from) {
            Some(Ok(whole)) => whole.into(),
            _ => number.as_f64()?.into(),
        },
        Value::String(text) if key == "edid" => hex::decode(text).ok()?.into(),
        Value::String(text) => text.into(),
        Value::Array(items) if items.iter().any(Value::is_object) => {
            Vec::from_iter(items.into_iter().map(dictionary)).into()
        }
        Value::Array(_) => serde_json::from_value::<Vec<String>>(value).ok()?.into(),
        Value::Object(_) if key == "encodings" => {
            serde_json::from_value::<BTreeMap<String, u32>>(value).ok()?.into()
        }
        Value::Object(_) => dictionary(value).into(),
    })
}

pub fn from_dictionary<T: DeserializeOwned>(keys: &Properties) -> Result<T, Error> {
    let object = Map::from_iter(keys.iter().map(|(key, value)| (key.clone(), json(value))));
    serde_json::from_value(object.into()).map_err(|error| Error::Call(error.to_string()))
}

fn json(variant: &Variant) -> Value {
    match variant {
        Variant::Bool(flag) => (*flag).into(),
        Variant::U8(number) => (*number).into(),
        Variant::U32(number) => (*number).into(),
        Variant::F64(number) => (*number).into(),
        Variant::Str(text) => edidd_state::text::printable(text).into(),
        Variant::Variant(inner) => json(inner),
        Variant::Array(items) => items.inner().iter().map(json).collect(),
        Variant::Dict(fields) => fields
            .iter()
            .filter_map(|(key, value)| Some((json(key).as_str()?.to_owned(), json(value))))
            .collect(),
        _ => Value::Null,
    }
}
