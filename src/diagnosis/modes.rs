//! The sizes that an EDID offers and the driver has dropped.

use std::cmp::Reverse;

use super::{Code, Diagnosis, Finding, Fix, Port, Subject};
use crate::consumer::kernel;
use crate::edid::timing::Timing;
use crate::edid::{Edid, implausible};
use crate::model::{EdidSource, Status};

/// Sysfs cuts the list at a page.
const FULL_PAGE: usize = 4080;

/// The driver's modes as sysfs has them: a line for each, with its size and no rate.
pub(super) struct DriverList<'a>(&'a str);

impl<'a> DriverList<'a> {
    /// The list is of the last probe, which saw this connector's EDID only if sysfs has it.
    pub fn of(Port { connector, sysfs_modes, .. }: &'a Port) -> Option<Self> {
        let is_probed =
            connector.source == EdidSource::Sysfs && connector.status == Status::Connected;
        Self::new(sysfs_modes).filter(|_| is_probed)
    }

    fn new(lines: &'a str) -> Option<Self> {
        (1..FULL_PAGE).contains(&lines.len()).then_some(Self(lines))
    }

    /// How many modes of this size it has.
    pub fn count(&self, timing: &Timing) -> usize {
        let names = kernel::names_of(timing);
        self.0.lines().filter(|line| names.iter().any(|name| name == line)).count()
    }

    /// Of the modes that the kernel's parser makes, largest first.
    fn missing_sizes(&self, edid: &Edid) -> Vec<String> {
        let mut timings: Vec<_> = kernel::modes(edid).iter().map(|listed| listed.timing).collect();
        timings.retain(|timing| !implausible::is_bad_mode(timing) && self.count(timing) == 0);
        timings.sort_by_key(|it| {
            (
                Reverse(u64::from(it.width) * u64::from(it.height)),
                Reverse(it.width),
                it.interlaced(),
            )
        });
        let mut sizes: Vec<_> = timings.iter().map(|timing| timing.name().resolution()).collect();
        sizes.dedup();
        sizes
    }
}

impl Diagnosis {
    pub(super) fn dropped_modes(&mut self, subject: &Subject) {
        let Some(list) = subject.port.and_then(DriverList::of) else { return };
        let dropped = list.missing_sizes(&subject.decoded.edid());
        if !dropped.is_empty() {
            let message =
                format!("the EDID offers {}, which the driver does not list", dropped.join(", "));
            self.add(
                Finding::remark(Code::DroppedModes, message)
                    .on(&subject.origin)
                    .advise("The port, an adapter or the GPU cannot drive them. To see what each needs:")
                    .fix(Fix::ListModes(subject.target.clone())),
            );
        }
    }
}

pub fn dropped_sizes(sysfs_modes: &str, edid: &Edid) -> Vec<String> {
    DriverList::new(sysfs_modes).map(|list| list.missing_sizes(edid)).unwrap_or_default()
}
