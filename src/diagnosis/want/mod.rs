//! `doctor --want`: the first obstacle to a mode or a feature, of all that can be known from here.
//!
//! The steps are the same for each: whether this input offers it, whether it fits the monitor's own
//! limits, whether the driver can do it on this connector, and whether the driver has listed it.

mod features;
mod mode;
mod needs;

use std::str::FromStr;

use super::modes::DriverList;
use super::{Code, Diagnosis, Edit, Finding, Machine, Port, Subject, edid};
use crate::consumer::drivers::{Abilities, FastHdmi, Forced, Row};
use crate::consumer::{Link, Offer};
use crate::edid::{Edid, Severity, WarningKind};
use crate::edit::ModePattern;
use crate::model::Force;
use crate::monitor::Monitor;

#[derive(Debug, Clone, Copy)]
pub enum Want {
    Mode(ModePattern),
    /// In hertz, at the largest size that has it.
    Rate(f64),
    Hdr,
    Vrr,
    Audio,
    TenBits,
}

impl FromStr for Want {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let word = text.to_lowercase().replace([' ', '-'], "");
        let rate =
            word.trim_end_matches("hz").parse().ok().filter(|hz| (1.0..=1000.0).contains(hz));
        match word.as_str() {
            "hdr" | "hdr10" => Ok(Self::Hdr),
            "vrr" | "freesync" | "gsync" | "adaptivesync" => Ok(Self::Vrr),
            "audio" | "sound" => Ok(Self::Audio),
            "10bit" | "10bits" | "10bpc" => Ok(Self::TenBits),
            _ => rate.map(Self::Rate).or_else(|| text.parse().ok().map(Self::Mode)).ok_or(
                "it takes a mode such as 3840x2160@120, a rate such as 144hz, hdr, vrr, audio or 10-bit",
            ),
        }
    }
}

/// What stands in the way.
struct Obstacle {
    finding: Finding,
    /// The edits that may remove it, each with its advice. The first that works in memory is suggested.
    edits: Vec<(&'static str, Edit)>,
}

impl Obstacle {
    fn new(code: Code, message: impl Into<String>, advice: &'static str) -> Box<Self> {
        let finding = Finding::new(Severity::Error, code, message).advise(advice);
        Box::new(Self { finding, edits: Vec::new() })
    }

    fn not_offered(message: impl Into<String>) -> Box<Self> {
        let advice = "A monitor often offers more on another input, or after a setting in its menu, such as \
                      \"enhanced\" HDMI, DisplayPort 1.4 or an overclock. A switch or a receiver in between may take some away.";
        Self::new(Code::NotOffered, message, advice)
    }

    fn or_edit(mut self: Box<Self>, advice: &'static str, edit: Edit) -> Box<Self> {
        self.edits.push((advice, edit));
        self
    }
}

/// What it needs, or else the first obstacle.
type Verdict = Result<String, Box<Obstacle>>;

/// An EDID on its way to a driver.
struct Case<'a> {
    edid: &'a Edid<'a>,
    monitor: Monitor,
    link: Option<Link>,
    offer: Offer,
    machine: &'a Machine,
    port: Option<&'a Port>,
    driver: Option<&'static Abilities>,
    /// Absent for an edited copy, which no driver has seen.
    list: Option<DriverList<'a>>,
}

impl<'a> Case<'a> {
    fn new(machine: &'a Machine, subject: &'a Subject, edid: &'a Edid<'a>) -> Self {
        let (destination, port) = (subject.destination(), subject.port);
        let link = destination.link.or_else(|| Link::of(edid));
        let is_own = edid.bytes() == subject.decoded.bytes;
        Self {
            edid,
            monitor: Monitor::from(edid),
            link,
            offer: Offer::of(edid, link),
            machine,
            port,
            driver: destination.driver,
            list: port.filter(|_| is_own).and_then(DriverList::of),
        }
    }

    fn judge(&self, want: Want) -> Verdict {
        match want {
            Want::Mode(pattern) => mode::by_pattern(self, pattern),
            Want::Rate(hz) => mode::by_rate(self, hz),
            Want::Hdr => features::hdr(self),
            Want::Vrr => features::vrr(self),
            Want::Audio => features::audio(self),
            Want::TenBits => features::ten_bits(self),
        }
    }

    /// The driver, if it sends over HDMI and has no fixed-rate link.
    fn driver_without_frl(&self) -> Option<&'static Abilities> {
        self.driver.filter(|it| {
            self.link == Some(Link::Hdmi) && it.fast_hdmi.fact != FastHdmi::FixedRateLink
        })
    }

    /// The offer, with the limits of the driver too.
    fn sendable(&self) -> Offer {
        let has_frl = self.driver_without_frl().is_none();
        let sink = self.offer.sink.map(|sink| if has_frl { sink } else { sink.without_frl() });
        Offer { sink, modes: self.offer.modes.clone() }
    }

    /// What the driver cannot do on this port, if it is forced on and so may be empty.
    fn forced_limits(&self) -> Option<&'static Row<Forced>> {
        let row = self.driver?.forced.iter().find(|row| Some(row.fact.link) == self.link)?;
        matches!(self.port?.force, Some(Force::On | Force::OnDigital)).then_some(row)
    }
}

impl Diagnosis {
    fn finding_for(&self, obstacle: Obstacle, subject: &Subject, want: Want) -> Finding {
        let finding = obstacle.finding.on(&subject.origin);
        if subject.decoded.warnings.iter().any(|it| it.kind() == WarningKind::MissingBlocks) {
            return finding.advise("Blocks of its EDID are missing, which is the likely cause. Try without a dock, switch or adapter.");
        }
        let works = |edid: &Edid| Case::new(&self.machine, subject, edid).judge(want).is_ok();
        obstacle
            .edits
            .into_iter()
            .fold(finding, |finding, (advice, edit)| finding.or_edit(subject, advice, edit, works))
    }

    pub(super) fn answer(&mut self, subject: &Subject, want: Want) {
        let edid = subject.decoded.edid();
        let answer = edid::failed_read(subject).unwrap_or_else(|| match Case::new(&self.machine, subject, &edid).judge(want) {
            Ok(needs) => Finding::remark(Code::NoObstacle, needs).on(&subject.origin).advise(match subject.port {
                Some(_) => "The cable, the generation of the port and the monitor's menu cannot be seen from here.",
                None => "A file says nothing of the driver, the cable, the port or the monitor's menu.",
            }),
            Err(obstacle) => self.finding_for(*obstacle, subject, want),
        });
        self.add_answer(answer);
    }

    /// One that the kernel does not take at all has a finding of its own.
    pub(super) fn fastest_mode(&mut self, subject: &Subject) {
        let pattern =
            subject.decoded.monitor.fastest_mode.and_then(|mode| mode.to_string().parse().ok());
        let Some(want) = pattern.map(Want::Mode) else { return };
        let verdict = Case::new(&self.machine, subject, &subject.decoded.edid()).judge(want);
        if let Some(obstacle) = verdict.err().filter(|it| it.finding.code != Code::NotOffered) {
            let finding = self.finding_for(*obstacle, subject, want).excused();
            let message = format!("its fastest mode is out of reach: {}", finding.message);
            self.add(Finding { message, ..finding });
        }
    }
}
