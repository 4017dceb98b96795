//! `doctor --want` says whether a mode or a feature is available, and names the first obstacle if
//! it is not.
//!
//! If we have the kernel's answer, that answer decides, and the EDID and the table of drivers give
//! the likely reason for a refusal. If the kernel could not be asked, they give an estimate.

mod case;
mod dropped;
mod features;
mod limits;
mod mode;
mod needs;
mod tiles;
mod verdict;
mod vrr;

use std::str::FromStr;

use case::Case;
pub(super) use dropped::no_modes;
use edidd_codec::edid::timing::{ModeName, Timing};
use edidd_codec::edid::{Edid, WarningKind};
use edidd_codec::edit::ModePattern;
pub(super) use mode::not_in_use;
pub(super) use tiles::missing_tiles;
use verdict::{Granted, Obstacle, Verdict};

use super::listed::{KernelList, SAME_RATE_HZ};
use super::{Basis, Code, ConnectorFacts, Diagnosis, Edit, Finding, Fix, Subject, edid};

#[derive(Debug, Clone, Copy)]
pub enum Want {
    Mode(ModePattern),
    /// A refresh rate in hertz, at the largest size that has it.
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
                "give a mode such as 3840x2160@120, a rate such as 144hz, hdr, vrr, audio or 10-bit",
            ),
        }
    }
}

impl Want {
    pub(super) fn is_for(&self, timing: &Timing) -> bool {
        let name = match *self {
            Self::Mode(pattern) => pattern.name(),
            Self::Rate(hz) => ModeName { refresh_hz: Some(hz), ..timing.name() },
            _ => return false,
        };
        let is_near = |hz: f64| (hz - timing.refresh_hz()).abs() <= SAME_RATE_HZ;
        name.size() == timing.name().size() && name.refresh_hz.is_none_or(is_near)
    }

    fn judge(self, subject: &Subject, edid: &Edid) -> Verdict {
        let case = &Case::new(subject, edid);
        match self {
            Self::Mode(pattern) => tiles::by_pattern(case, pattern),
            Self::Rate(hz) => tiles::by_rate(case, hz),
            Self::Hdr => features::hdr(case),
            Self::Vrr => vrr::judge(case),
            Self::Audio => features::audio(case),
            Self::TenBits => features::ten_bits(case),
        }
    }
}

impl Diagnosis<'_> {
    pub(super) fn answer_all(&mut self, subject: &Subject) {
        for &want in self.wants {
            let verdict = want.judge(subject, &subject.decoded.edid());
            let is_confirmed = verdict.as_ref().is_ok_and(|it| it.basis == Basis::Kernel);
            let answer = match (edid::failed_read(subject), verdict) {
                (Some(failed_read), _) if !is_confirmed => failed_read,
                (_, Ok(granted)) => self.grant(granted, subject.port).on(&subject.origin),
                (_, Err(obstacle)) => self.refuse(*obstacle, subject, want),
            };
            self.add_answer(answer);
        }
    }

    /// Answers for a built-in panel that has modes but no EDID. Returns whether there was an
    /// answer.
    pub(super) fn answer_without_edid(&mut self, port: &ConnectorFacts) -> bool {
        let list = KernelList::of(port).filter(|_| !port.connector.has_monitor());
        let listed = self.wants.iter().map(|want| {
            let list = list.as_ref()?;
            let at_rate = |hz| {
                list.modes()
                    .iter()
                    .find_map(|&it| list.find(ModeName { refresh_hz: Some(hz), ..it }))
            };
            match *want {
                Want::Mode(pattern) => list.find(pattern.name()),
                Want::Rate(hz) => at_rate(hz),
                _ => None,
            }
        });
        let modes = listed.collect::<Option<Vec<_>>>().unwrap_or_default();
        for &mode in &modes {
            let answer = self.grant(mode::listed(port, mode, ""), Some(port));
            self.add_answer(answer.on(port.connector.name()));
        }
        !modes.is_empty()
    }

    fn grant(
        &mut self,
        Granted { message, basis, unused }: Granted,
        port: Option<&ConnectorFacts>,
    ) -> Finding {
        unused.into_iter().for_each(|note| self.add(note));
        let advice = match port {
            None => "A file says nothing of the driver, the cable, the port or the monitor's menu.",
            Some(port) if port.connector.name().is_builtin() => {
                "The laptop's firmware and its power settings can still limit a built-in panel."
            }
            Some(_) if basis == Basis::Kernel => {
                "The kernel cannot tell whether the cable is good enough."
            }
            Some(_) => {
                "The cable, the generation of the port and the monitor's menu cannot be seen from here."
            }
        };
        Finding::remark(Code::NoObstacle, message).based_on(basis).advise(advice)
    }

    fn refuse(&mut self, obstacle: Obstacle, subject: &Subject, want: Want) -> Finding {
        let finding = obstacle.finding.on(&subject.origin);
        let lacks_blocks =
            subject.decoded.warnings.iter().any(|it| it.kind() == WarningKind::MissingBlocks);
        if lacks_blocks && finding.fix.is_none() && !subject.is_builtin() {
            return finding.advise("Blocks of its EDID are missing, which is the likely cause. Try without a dock, switch or adapter.");
        }
        let works = move |subject: &Subject, edid: &Edid| want.judge(subject, edid).is_ok();
        let edits = obstacle.edits.into_iter();
        edits.fold(finding, |finding, edit| self.repairs.offer(subject, finding, edit, works))
    }

    pub(super) fn obstacle(&mut self, subject: &Subject, want: Want) -> Option<Finding> {
        let obstacle = want.judge(subject, &subject.decoded.edid()).err()?;
        // A timing that the kernel does not take at all has a finding of its own.
        (obstacle.finding.code != Code::NotOffered).then(|| self.refuse(*obstacle, subject, want))
    }

    /// Notes why the monitor's fastest mode is out of reach, and returns that mode if it is.
    pub(super) fn fastest_mode(&mut self, subject: &Subject) -> Option<Want> {
        let want = format!("{:.2}", subject.decoded.monitor.best_mode()?).parse().ok()?;
        let finding = self.obstacle(subject, want)?.excused();
        let message = format!("the monitor's fastest mode is out of reach: {}", finding.message);
        self.add(Finding { message, ..finding });
        Some(want)
    }
}
