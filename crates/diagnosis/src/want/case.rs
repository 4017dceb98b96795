//! An EDID, together with everything that we know about the driver and the connection that will use
//! it.

use edidd_codec::drivers::{Abilities, FastHdmi, Forced, Route, Row};
use edidd_codec::drivers::{Link, Offer, Offered};
use edidd_codec::edid::Edid;
use edidd_codec::monitor::Monitor;
use edidd_state::{Force, Kms};

use super::verdict::Obstacle;
use super::{Basis, Code, ConnectorFacts, KernelList, Subject};
use crate::MachineFacts;

pub struct Case<'a> {
    pub subject: &'a Subject<'a>,
    pub machine: &'a MachineFacts,
    pub port: Option<&'a ConnectorFacts>,
    pub edid: &'a Edid<'a>,
    pub monitor: Monitor,
    pub link: Option<Link>,
    pub driver: Option<&'static Abilities>,
    pub offer: Offer,
    /// The offer, as far as the driver uses it.
    pub sendable: Offer,
    /// These two are `None` for an edited copy, which the kernel has not seen.
    pub list: Option<KernelList>,
    pub kms: Option<&'a Kms>,
}

impl<'a> Case<'a> {
    pub fn new(subject: &'a Subject, edid: &'a Edid<'a>) -> Self {
        let (destination, port, machine) =
            (subject.destination(), subject.port, &subject.report.machine);
        let (link, driver) = (destination.link.or_else(|| Link::of(edid)), destination.driver);
        let seen = port.filter(|_| edid.bytes() == subject.decoded.bytes);
        let offer = Offer::of(edid, link);
        let sink = offer.sink.map(|sink| match driver.filter(|_| link == Some(Link::Hdmi)) {
            Some(driver) => driver.sink_as_used(sink, has_frl(driver, machine)),
            None => sink,
        });
        let (monitor, sendable) = (Monitor::from(edid), Offer { sink, modes: offer.modes.clone() });
        let list = seen.and_then(KernelList::of);
        // After a plug that nothing has probed, the properties still describe the last monitor.
        let is_stale = |port: &&ConnectorFacts| {
            port.connector.has_monitor() && !port.sysfs_edid.starts_with(&edid.bytes()[..126])
        };
        let kms = seen.filter(|port| !is_stale(port)).map(|port| &port.kms);
        Self { subject, machine, port, edid, monitor, link, driver, offer, sendable, list, kms }
    }

    /// The basis of a "yes" that the kernel has not confirmed.
    pub fn unconfirmed(&self) -> Basis {
        if self.port.is_some() { Basis::DriverTable } else { Basis::Edid }
    }

    /// The driver, if it sends over HDMI.
    pub fn hdmi_driver(&self) -> Option<&'static Abilities> {
        self.driver.filter(|_| self.link == Some(Link::Hdmi))
    }

    pub fn driver_without_frl(&self) -> Option<&'static Abilities> {
        self.hdmi_driver().filter(|driver| !has_frl(driver, self.machine))
    }

    /// The kernel knows for certain whether there is a converter. Without its answer, we infer that
    /// from the EDID.
    pub fn route(&self) -> Option<Route> {
        let (link, port) = (self.link?, self.port?);
        let route = Route::to(self.edid, link, port.is_on_dock);
        let has_converter = port.kms.has_converter().unwrap_or(route.has_converter);
        Some(Route { has_converter: has_converter && !self.subject.is_builtin(), ..route })
    }

    /// The mode that a desktop starts in.
    pub fn preferred(&self) -> Option<Offered> {
        let wanted = self.monitor.preferred_mode?;
        self.offer.modes.iter().find(|mode| mode.timing.name() == wanted.name()).copied()
    }

    /// What the driver cannot do on this port, if it is forced on and so may be empty.
    pub fn forced_limits(&self) -> Option<&'static Row<Forced>> {
        let row = self.driver?.forced.iter().find(|row| Some(row.fact.link) == self.link)?;
        matches!(self.port?.force, Some(Force::On | Force::OnDigital)).then_some(row)
    }

    /// `advice` is for a monitor, since a built-in panel has no other input and no menu.
    pub fn not_offered(&self, message: impl Into<String>, advice: Option<&str>) -> Box<Obstacle> {
        let usual = "A monitor often offers more on another input, or after a setting in its \
                     menu, such as \"enhanced\" HDMI, DisplayPort 1.4 or an overclock. A switch \
                     or a receiver in between may also remove modes and features.";
        let builtin = "A built-in panel offers only what its maker gave it. Some laptops offer more after a \
                       change of the graphics mode in their firmware.";
        let advice = if self.subject.is_builtin() { builtin } else { advice.unwrap_or(usual) };
        Obstacle::new(Code::NotOffered, message, advice)
    }
}

fn has_frl(driver: &Abilities, machine: &MachineFacts) -> bool {
    let is_switched_on = driver.frl_switch.as_ref().is_some_and(|switch| {
        machine.amdgpu_dcfeaturemask.is_some_and(|mask| mask & switch.bit != 0)
            && machine.has_kernel(switch.since) != Some(false)
    });
    driver.fast_hdmi.fact == FastHdmi::FixedRateLink || is_switched_on
}
