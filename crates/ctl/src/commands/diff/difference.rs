//! What differs between two EDIDs, by meaning. Where a fact is stored makes no difference.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use serde_json::Value;

use super::meaning::Facts;

#[derive(Clone, Serialize)]
pub struct Difference {
    pub key: String,
    pub change: &'static str,
    pub old: Option<Value>,
    pub new: Option<Value>,
}

impl Difference {
    fn new(key: &str, old: Option<&Value>, new: Option<&Value>) -> Self {
        let change = match (old, new) {
            (Some(_), Some(_)) => "changed",
            (Some(_), None) => "removed",
            (None, _) => "added",
        };
        Self { key: key.to_owned(), change, old: old.cloned(), new: new.cloned() }
    }

    pub fn values(&self) -> impl Iterator<Item = &Value> {
        self.old.iter().chain(&self.new)
    }
}

pub fn compare<'a>(old: &'a Facts, new: &'a Facts) -> Vec<Difference> {
    let mut keys: Vec<&String> =
        old.0.keys().chain(new.0.keys()).collect::<BTreeSet<_>>().into_iter().collect();
    keys.sort_by_key(|key| key.starts_with("blocks."));
    let mut differences = Vec::new();
    for key in keys {
        let [was, is] = [old, new].map(|meaning| meaning.0.get(key));
        // A mode that only one side has is already reported under `modes`.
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
            differences.push(Difference::new(key, lost.first().copied(), gained.first().copied()));
            continue;
        }
        differences.extend(lost.into_iter().map(|old| Difference::new(key, Some(old), None)));
        differences.extend(gained.into_iter().map(|new| Difference::new(key, None, Some(new))));
    }
    differences
}
