//! The decoder, on EDIDs that are built here.

mod base;
mod category;
mod cta;
mod displayid;
mod examples;
mod extensions;
mod monitor;
mod native;
mod properties;
mod timings;
mod warnings;

use edidd::{Edid, Monitor};
use edidd_rig::edid::Builder;
use serde_json::{Value, json};

fn blocks(edid: Builder) -> Value {
    serde_json::to_value(Edid::parse(&edid.build()).unwrap().blocks()).unwrap()
}

fn answers(bytes: &[u8]) -> Value {
    serde_json::to_value(Monitor::from(&Edid::parse(bytes).unwrap())).unwrap()
}

fn answer(edid: Builder, key: &str) -> Value {
    answers(&edid.build())[key].take()
}

fn named(vendor: &str, name: &[u8]) -> Builder {
    Builder::new().vendor(vendor, 0x703e).text(1, 0xfc, name)
}

/// Each timing of a list as `1920x1080@60`.
fn names(timings: &Value) -> Vec<String> {
    let name = |listed: &Value| {
        let timing = listed.get("timing").unwrap_or(listed);
        let rate = (timing["refresh_hz"].as_f64().unwrap() * 100.0).round() / 100.0;
        format!(
            "{}x{}{}@{rate}",
            timing["width"],
            timing["height"],
            if timing["interlaced"] == true { "i" } else { "" }
        )
    };
    timings.as_array().unwrap().iter().map(name).collect()
}

/// Objects may hold more keys than are wanted. Fractions agree to a thousandth of their size.
#[track_caller]
fn assert_holds(found: &Value, wanted: Value) {
    fn holds(found: &Value, wanted: &Value) -> bool {
        match (found, wanted) {
            (Value::Object(found), Value::Object(wanted)) => wanted
                .iter()
                .all(|(key, wanted)| found.get(key).is_some_and(|found| holds(found, wanted))),
            (Value::Array(found), Value::Array(wanted)) => {
                found.len() == wanted.len()
                    && found.iter().zip(wanted).all(|(found, wanted)| holds(found, wanted))
            }
            (Value::Number(found), Value::Number(wanted)) if found.is_f64() => {
                (found.as_f64().unwrap() - wanted.as_f64().unwrap()).abs()
                    <= wanted.as_f64().unwrap().abs() / 1000.0
            }
            _ => found == wanted,
        }
    }
    assert!(holds(found, &wanted), "\n found {found}\nwanted {wanted}");
}
