//! `edidctl diff`: a line for each difference in meaning.

mod difference;

use std::ffi::OsString;
use std::io;

use serde_json::Value;

use crate::ctl::commands::diff::difference::{Difference, Facts, compare};
use crate::ctl::failure::{Failure, Outcome};
use crate::ctl::output::tree;
use crate::ctl::output::{BAD, CAUTION, GOOD, Output};
use crate::ctl::targets::Targets;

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
