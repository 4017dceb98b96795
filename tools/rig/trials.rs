//! What every change must do to a sound EDID: take effect, move no unrelated answer, and give the
//! outside checker no new kind of failure. The tests and the survey of real EDIDs share it.

use std::collections::BTreeSet;

use edidd::edid::Severity;
use edidd::edid::timing::Ycbcr420;
use edidd::edit::{self, Change, Error};
use edidd::{Edid, Monitor};
use serde_json::Value;

use super::conformance::failures;

pub struct Trial {
    pub name: &'static str,
    pub changes: Vec<Change>,
    has_effect: Box<dyn Fn(&Monitor) -> bool>,
    /// The answers that may move.
    related: &'static [&'static str],
    /// Words of the checker's rules that the request itself breaks.
    breaks: &'static [&'static str],
}

pub enum Verdict {
    Held,
    DoesNotApply,
    Failed(String),
}

const MODES: &[&str] = &["modes", "preferred_mode"];
/// An edit that is refused for one of these reasons has changed nothing, as it should.
const REFUSALS: [&str; 3] =
    ["no mode at all", "that changes nothing else", "without changing the monitor's id"];
const OUT_OF_RANGE: &[&str] = &["out of range of the Monitor Ranges"];

fn trial(
    name: &'static str,
    changes: &[Change],
    related: &'static [&'static str],
    has_effect: impl Fn(&Monitor) -> bool + 'static,
) -> Trial {
    Trial {
        name,
        changes: changes.to_vec(),
        has_effect: Box::new(has_effect),
        related,
        breaks: &[],
    }
}

fn has_size(monitor: &Monitor, width: u32, height: u32) -> bool {
    monitor.modes.iter().any(|mode| (mode.width, mode.height) == (width, height))
}

pub fn all() -> Vec<Trial> {
    let add = |mode: &str| Change::AddMode(mode.parse().unwrap());
    let remove = |mode: &str| Change::RemoveMode(mode.parse().unwrap());
    let prefer = |mode: &str| Change::PreferMode(mode.parse().unwrap());
    let set = |setting: &str| Change::Set(setting.parse().unwrap());
    let breaking = |breaks, trial: Trial| Trial { breaks, ..trial };
    let receiver = Monitor::from(&Edid::parse(crate::edid::INVECAS).unwrap());
    vec![
        trial("--remove-mode 3840x2160", &[remove("3840x2160")], MODES, |m| {
            !m.modes
                .iter()
                .any(|mode| (mode.width, mode.height, mode.interlaced) == (3840, 2160, false))
        }),
        trial("--remove-mode 1920x1080", &[remove("1920x1080")], MODES, |m| {
            !m.modes
                .iter()
                .any(|mode| (mode.width, mode.height, mode.interlaced) == (1920, 1080, false))
        }),
        breaking(
            OUT_OF_RANGE,
            trial("--add-mode 1600x1024@60:rb", &[add("1600x1024@60:rb")], &["modes"], |m| {
                has_size(m, 1600, 1024)
            }),
        ),
        breaking(
            OUT_OF_RANGE,
            trial("--add-mode 5120x1440@30:rb2", &[add("5120x1440@30:rb2")], &["modes"], |m| {
                has_size(m, 5120, 1440)
            }),
        ),
        breaking(
            OUT_OF_RANGE,
            trial("--add-mode 1280x720@50:std", &[add("1280x720@50:std")], &["modes"], |m| {
                has_size(m, 1280, 720)
            }),
        ),
        breaking(
            OUT_OF_RANGE,
            trial("--add-mode 1920x1080@72:same", &[add("1920x1080@72:same")], &["modes"], |m| {
                m.modes.iter().any(|mode| (mode.width, mode.refresh_hz.round()) == (1920, 72.0))
            }),
        ),
        breaking(
            OUT_OF_RANGE,
            trial("--add-mode 3840x2160@50:420", &[add("3840x2160@50:420")], MODES, |m| {
                m.modes.iter().any(|mode| {
                    (mode.width, mode.refresh_hz, mode.ycbcr420) == (3840, 50.0, Ycbcr420::Only)
                })
            }),
        ),
        trial(
            "--fit-limits",
            &[add("2560x1440@120:rb2"), Change::FitLimits],
            &["modes", "range_limits", "hdmi", "vrr"],
            |m| {
                m.range_limits.is_none_or(|limits| {
                    limits.max_vertical_hz >= 120 || limits.max_vertical_hz == 0
                }) && m.hdmi.is_none_or(|hdmi| hdmi.max_tmds_mhz.is_none_or(|mhz| mhz >= 484))
            },
        ),
        trial("--prefer-mode 1280x720", &[prefer("1280x720")], MODES, |m| {
            m.preferred_mode.is_some_and(|mode| mode.width == 1280)
        }),
        trial("--clear-standard-timings", &[Change::ClearStandardTimings], &["modes"], |m| {
            !m.modes.is_empty()
        }),
        // Where an EDID states two sizes, a number in the name decides between them.
        trial(
            "--name",
            &[Change::Name("Kiosk".into())],
            &["id", "display_name", "model", "size_mm"],
            |m| m.model.as_deref() == Some("Kiosk"),
        ),
        trial(
            "--serial",
            &[Change::Serial("K7".into())],
            &["id", "serial", "serial_text", "tile"],
            |m| m.serial.as_deref() == Some("K7"),
        ),
        trial("--size", &[Change::Size([597, 336])], &["size_mm", "display_name"], |m| {
            m.size_mm == Some([597, 336])
        }),
        breaking(
            OUT_OF_RANGE,
            trial(
                "--refresh-range",
                &[Change::RefreshRange([48, 144])],
                &["range_limits", "vrr"],
                |m| {
                    m.range_limits.is_some_and(|limits| {
                        (limits.min_vertical_hz, limits.max_vertical_hz) == (48, 144)
                    })
                },
            ),
        ),
        trial("--cec-address", &[Change::CecAddress([2, 1, 0, 0])], &["hdmi"], |m| {
            m.hdmi
                .and_then(|hdmi| hdmi.cec_address)
                .is_some_and(|address| address.to_string() == "2.1.0.0")
        }),
        trial("--no-audio", &[Change::NoAudio], &["audio", "speakers"], |m| m.audio.is_empty()),
        trial("--no-hdr", &[Change::NoHdr], &["hdr_formats", "luminance"], |m| {
            m.hdr_formats.bits() == 0
        }),
        trial("--no-ycbcr", &[Change::NoYcbcr], &["modes", "preferred_mode", "colorimetry"], |m| {
            m.modes.iter().all(|mode| mode.ycbcr420 == Ycbcr420::No)
        }),
        trial("--vrr-range", &[Change::VrrRange([48, 144])], &["vrr", "range_limits"], |m| {
            !m.vrr.is_empty() && m.vrr.iter().all(|claim| (claim.min_hz, claim.max_hz) == (48, 144))
        }),
        breaking(
            OUT_OF_RANGE,
            trial("--no-vrr", &[Change::NoVrr], &["vrr", "range_limits"], |m| m.vrr.is_empty()),
        ),
        trial(
            "--add-hdr",
            &[Change::AddHdr],
            &["hdr_formats", "colorimetry", "bits_per_color", "hdmi", "luminance"],
            |m| {
                m.hdr_formats.names().contains(&"hdr10")
                    && m.colorimetry.names().contains(&"bt2020-rgb")
            },
        ),
        trial("--luminance", &[Change::Luminance([1000.0, 400.0, 0.05])], &["luminance"], |m| {
            m.luminance.is_some_and(|nits| nits.max_average_nits == Some(400.0))
        }),
        trial("--add-audio", &[Change::AddAudio("ac-3:6".parse().unwrap())], &["audio"], |m| {
            m.audio
                .iter()
                .any(|audio| audio.format.name() == Some("ac-3") && audio.channels == Some(6))
        }),
        trial(
            "--copy-audio",
            &[Change::CopyAudio(crate::edid::INVECAS.into())],
            &["audio", "speakers"],
            move |m| (&m.audio, m.speakers) == (&receiver.audio, receiver.speakers),
        ),
        trial("--max-tmds", &[Change::MaxTmds(600)], &["hdmi"], |m| {
            m.hdmi.is_some_and(|hdmi| hdmi.max_tmds_mhz == Some(600))
        }),
        trial("--bits-per-color 8", &[Change::BitsPerColor(8)], &["bits_per_color", "hdmi"], |m| {
            m.max_bits_per_color == Some(8)
        }),
        trial(
            "--primaries",
            &[Change::Primaries([0.68, 0.32, 0.265, 0.69, 0.15, 0.06, 0.3127, 0.329])],
            &["primaries", "gamut_coverage", "srgb_default"],
            |m| {
                m.primaries.is_some_and(|gamut| (gamut.green[1] - 0.69).abs() < 0.001)
                    && !m.srgb_default
            },
        ),
        breaking(
            &["HDMI Specification requires EDID"],
            trial(
                "--add-hdmi",
                &[Change::AddHdmi],
                &["hdmi", "input", "max_bits_per_color"],
                |m| m.hdmi.is_some(),
            ),
        ),
        trial("--headset", &[Change::Headset], &["non_desktop"], |m| m.non_desktop),
        trial(
            "--set base.product_code=4660",
            &[set("base.product_code=4660")],
            &["product_code", "id", "display_name", "non_desktop", "tile"],
            |m| m.product_code == 4660,
        ),
        breaking(
            OUT_OF_RANGE,
            trial(
                "--set detailed-timing.0.timing.refresh_hz=50",
                &[set("detailed-timing.0.timing.refresh_hz=50")],
                MODES,
                |m| m.modes.iter().any(|mode| mode.refresh_hz.round() == 50.0),
            ),
        ),
        trial(
            "--set hdr-static-metadata.min_nits=0.05",
            &[set("hdr-static-metadata.min_nits=0.05")],
            &["luminance"],
            |_| true,
        ),
        trial("--remove-block audio", &[Change::RemoveBlock("audio".into())], &["audio"], |m| {
            m.audio.is_empty()
        }),
        trial("--remove-block displayid", &[Change::RemoveBlock("displayid".into())], &[], |m| {
            m.tile.is_none()
        }),
        trial(
            "--hide-serial",
            &[Change::HideSerial],
            &["id", "serial", "serial_text", "serial_number", "week", "tile"],
            |m| m.serial.is_none() && m.week.is_none(),
        ),
    ]
}

/// What the checker says of an EDID, if it is sound: it has no error, and needs no repair.
pub fn baseline(bytes: &[u8]) -> Option<BTreeSet<String>> {
    let has_error = Edid::parse(bytes)
        .ok()?
        .warnings()
        .iter()
        .any(|warning| warning.severity() == Severity::Error);
    (!has_error && edit::apply(bytes, &[]).ok()?.bytes == bytes).then(|| failures(bytes))?
}

impl Trial {
    pub fn judge(&self, bytes: &[u8], baseline: &BTreeSet<String>) -> Verdict {
        let edited = match edit::apply(bytes, &self.changes) {
            Err(Error::NotFound(_)) => return Verdict::DoesNotApply,
            Err(error) if REFUSALS.iter().any(|words| error.to_string().contains(words)) => {
                return Verdict::DoesNotApply;
            }
            Err(error) => return Verdict::Failed(error.to_string()),
            Ok(edited) => edited.bytes,
        };
        let [before, mut after] =
            [bytes, &edited].map(|bytes| Monitor::from(&Edid::parse(bytes).unwrap()));
        if !(self.has_effect)(&after) {
            return Verdict::Failed("it has no effect".into());
        }
        if edited == bytes {
            return Verdict::DoesNotApply;
        }
        // A first CTA block has to bring 640x480 along.
        let is_new_rate = self.name.contains("refresh_hz");
        after.modes.retain(|mode| {
            (mode.width, mode.height) != (640, 480) || is_new_rate || before.modes.contains(mode)
        });
        if let Some(key) = self.moved(&before, &after) {
            return Verdict::Failed(format!("{key} has moved"));
        }
        let Some(found) = failures(&edited) else {
            return Verdict::Failed("the checker crashes".into());
        };
        let mut new = found
            .difference(baseline)
            .filter(|kind| !self.breaks.iter().any(|rule| kind.contains(rule)));
        new.next().cloned().map_or(Verdict::Held, Verdict::Failed)
    }

    fn moved(&self, before: &Monitor, after: &Monitor) -> Option<String> {
        let takes_modes = |change: &Change| {
            matches!(change, Change::RemoveMode(_) | Change::ClearStandardTimings | Change::NoYcbcr)
                || self.name.contains("refresh_hz")
        };
        // These answers have a part that the change may move, and a part that must stay.
        let stem = |monitor: &Monitor| monitor.id.split('-').take(2).collect::<String>();
        let peak = |monitor: &Monitor| monitor.luminance.and_then(|nits| nits.max_nits);
        let has_size_of = |mode: &edidd::monitor::Mode| has_size(after, mode.width, mode.height);
        if self.name == "--serial" && stem(before) != stem(after) {
            return Some("the name in the id".into());
        } else if self.name.contains("min_nits") && peak(before) != peak(after) {
            return Some("the peak".into());
        } else if self.name.contains("refresh_hz") && !before.modes.iter().all(has_size_of) {
            return Some("a resolution".into());
        }
        let is_kept = |mode: &edidd::monitor::Mode| {
            after.modes.iter().any(|kept| {
                (kept.width, kept.height, kept.refresh_hz)
                    == (mode.width, mode.height, mode.refresh_hz)
            })
        };
        let [Value::Object(old), new] =
            [before, after].map(|monitor| serde_json::to_value(monitor).unwrap())
        else {
            unreachable!()
        };
        match self.related {
            // Anything may have been in a whole block.
            [] => None,
            _ if !self.changes.iter().any(takes_modes) && !before.modes.iter().all(is_kept) => {
                Some("a mode".into())
            }
            related => old
                .into_iter()
                .find(|(key, value)| {
                    !related.iter().any(|answer| answer == key || follows(key, answer))
                        && new[key] != *value
                })
                .map(|(key, _)| key),
        }
    }
}

/// Whether an answer is worked out from another.
fn follows(key: &str, from: &str) -> bool {
    matches!(
        (key, from),
        ("fastest_mode", "modes")
            | ("ppi" | "native_size", "modes" | "preferred_mode" | "size_mm")
            | ("category", "non_desktop" | "model" | "hdmi" | "audio" | "size_mm" | "modes")
            | ("hdr_primaries" | "gamut_coverage" | "luminance", "hdr_formats")
            | ("size_mm" | "diagonal_inches", "size_mm" | "modes")
            | ("vrr_range", "vrr")
            | ("hdr_ready", "hdr_formats")
            | ("max_bits_per_color", "bits_per_color")
    )
}
