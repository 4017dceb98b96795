//! What differs between two EDIDs, by meaning. Where a fact is stored makes no difference.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use serde_json::Value;

use super::facts::Facts;

#[derive(Serialize)]
pub struct Difference<'a> {
    pub key: &'a str,
    pub change: &'static str,
    pub old: Option<&'a Value>,
    pub new: Option<&'a Value>,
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
