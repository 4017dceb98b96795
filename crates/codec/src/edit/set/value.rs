//! Parses values as people type them, and measures how far one value is from another.

use serde_json::{Number, Value};

/// The most values that a message lists.
const MAX_LISTED: usize = 40;

/// Accepts JSON, and the plainer forms that `edidctl` prints. The type of `current` decides how the
/// text is read.
pub(super) fn parse(text: &str, current: &Value) -> Value {
    let json = serde_json::from_str(text).ok();
    match (json, current, text.to_lowercase().as_str()) {
        (Some(json @ (Value::String(_) | Value::Null)), Value::String(_), _) => json,
        (_, Value::String(_), _) => text.into(),
        (Some(json @ (Value::Array(_) | Value::Null)), ..) => json,
        (_, Value::Array(_), "" | "none") => Value::Null,
        (_, Value::Array(_), _) => list(text),
        (Some(json), ..) => json,
        (None, Value::Null, _) if text.contains(',') => list(text),
        (None, _, word) => plain(word),
    }
}

/// Returns the paths of all the fields that are set when this value is set at `path`.
pub(super) fn paths_in(path: String, value: &Value) -> Vec<String> {
    match value {
        Value::Object(fields) => {
            fields.iter().flat_map(|(key, it)| paths_in(format!("{path}.{key}"), it)).collect()
        }
        _ => vec![path],
    }
}

/// Whether a path with dots, such as `timing.width`, is another path or lies inside it.
pub(super) fn is_within(inner: &str, outer: &str) -> bool {
    inner.strip_prefix(outer).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

fn list(text: &str) -> Value {
    let items = text.trim_matches(['[', ']']).split(',').map(str::trim);
    items
        .map(|item| serde_json::from_str(item).unwrap_or_else(|_| plain(&item.to_lowercase())))
        .collect()
}

fn plain(word: &str) -> Value {
    let hex = word.strip_prefix("0x").and_then(|digits| u64::from_str_radix(digits, 16).ok());
    match word {
        "true" | "yes" | "on" => true.into(),
        "false" | "no" | "off" => false.into(),
        "null" | "none" => Value::Null,
        _ => hex.map_or_else(|| word.into(), Value::from),
    }
}

/// A smaller distance means a nearer value. A value with no misses is accepted.
#[derive(Debug, Clone, Copy, Default, PartialEq, PartialOrd)]
pub(super) struct Distance {
    pub misses: usize,
    /// A difference that is too small to be a miss: less than the last typed digit, or only in the
    /// case of letters.
    pub error: f64,
}

impl Distance {
    pub const FAR: Self = Self::missing(1 << 20);

    const fn missing(misses: usize) -> Self {
        Self { misses, error: 0.0 }
    }

    fn sum(parts: impl Iterator<Item = Self>) -> Self {
        parts.fold(Self::default(), |a, b| Self {
            misses: a.misses + b.misses,
            error: a.error + b.error,
        })
    }

    pub fn between(value: &Value, wanted: &Value) -> Self {
        match (value, wanted) {
            _ if value == wanted => Self::default(),
            (Value::Number(value), Value::Number(wanted)) => of_numbers(value, wanted),
            (Value::String(value), Value::String(wanted)) => of_texts(value, wanted),
            (Value::String(value), Value::Number(wanted)) => of_texts(value, &wanted.to_string()),
            (Value::Array(items), Value::Array(wanted)) => of_lists(items, wanted),
            (Value::Array(items), Value::Null) => of_lists(items, &[]),
            (Value::Object(_), Value::Object(wanted)) => {
                Self::sum(wanted.iter().map(|(key, wanted)| {
                    value.get(key).map_or(Self::FAR, |it| Self::between(it, wanted))
                }))
            }
            (Value::Bool(_), Value::Bool(_)) => Self::missing(1),
            _ => Self::FAR,
        }
    }
}

/// Returns half a unit of the last digit that was typed.
pub(super) fn tolerance(wanted: &Number) -> f64 {
    let decimals = wanted.to_string().split_once('.').map_or(0, |(_, decimals)| decimals.len());
    0.499 / 10f64.powi(decimals.min(9) as i32)
}

fn of_numbers(value: &Number, wanted: &Number) -> Distance {
    let error = (value.as_f64().unwrap_or_default() - wanted.as_f64().unwrap_or_default()).abs();
    // Parsing a float may be off in its last bit, so a tiny error counts as none.
    Distance {
        misses: (error > tolerance(wanted)).into(),
        error: if error < 1e-10 { 0.0 } else { error },
    }
}

/// The distance counts differing bits, so that a character that spans two bytes can be approached
/// one byte at a time.
fn of_texts(value: &str, wanted: &str) -> Distance {
    let [a, b] = [value, wanted].map(str::to_ascii_uppercase);
    let bits: u32 = a.bytes().zip(b.bytes()).map(|(a, b)| (a ^ b).count_ones()).sum();
    Distance {
        misses: bits as usize + 8 * a.len().abs_diff(b.len()),
        error: f64::from(value != wanted),
    }
}

/// A list is either a set of names or numbers, or a tuple in which each item has a fixed position.
fn of_lists(items: &[Value], wanted: &[Value]) -> Distance {
    let is_in = |list: &[Value], item: &Value| {
        list.iter().any(|other| Distance::between(other, item).misses == 0)
    };
    let as_sets = items.iter().filter(|item| !is_in(wanted, item)).count()
        + wanted.iter().filter(|item| !is_in(items, item)).count();
    let by_place = Distance::sum(
        items.iter().zip(wanted).map(|(item, wanted)| Distance::between(item, wanted)),
    );
    match items.iter().chain(wanted).all(Value::is_string) {
        true => Distance::missing(as_sets),
        false if items.len() == wanted.len() && by_place.misses == 0 => by_place,
        false => Distance::missing(as_sets + 1),
    }
}

/// Describes the values that a field accepts, from those that it had during the search.
pub(super) fn choices(seen: &[Value], current: &Value, wanted: &Value) -> String {
    let mut numbers: Vec<f64> = seen.iter().filter_map(Value::as_f64).collect();
    numbers.sort_by(f64::total_cmp);
    numbers.dedup();
    let or_null = if seen.contains(&Value::Null) { ", or null" } else { "" };
    if let [least, _, .., most] = numbers[..]
        && numbers.len() > 12
    {
        let wanted = wanted.as_f64().filter(|wanted| (least..most).contains(wanted));
        let nearest = wanted.and_then(|wanted| {
            numbers.iter().min_by(|a, b| (*a - wanted).abs().total_cmp(&(*b - wanted).abs()))
        });
        let nearest = nearest
            .map_or_else(String::new, |nearest| format!(", of which the nearest is {nearest}"));
        return format!("it takes numbers from {least} to {most}{nearest}{or_null}");
    }
    let is_list = seen.iter().any(Value::is_array);
    let items = seen.iter().flat_map(|it| it.as_array().map_or(std::slice::from_ref(it), |it| it));
    let items = items.filter(|item| !item.is_null());
    let mut names: Vec<_> = items.map(|item| item.to_string().replace('"', "")).collect();
    names.retain(|name| !name.starts_with("code-"));
    names.sort_by_key(|name| (name.parse::<u64>().ok(), name.clone()));
    names.dedup();
    match names.len() {
        _ if seen.iter().all(|value| value == current) => {
            format!(
                "this field has no bits of its own that could change it from {current} in this block"
            )
        }
        count if count > MAX_LISTED || seen.iter().any(Value::is_object) => {
            let example =
                [current].into_iter().chain(seen).find(|it| !it.is_null()).unwrap_or(current);
            format!("it takes a value like {example}{or_null}")
        }
        _ if is_list => format!("it takes a list of {}{or_null}", names.join(", ")),
        _ => format!("it takes {}{or_null}", names.join(", ")),
    }
}
