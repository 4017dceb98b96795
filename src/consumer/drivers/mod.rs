//! Everything that differs between graphics drivers. `table` has a row for each.

mod table;

use super::vrr::VrrPlace;
use super::{Link, MAX_TMDS_MHZ, Offer, Offered};
use crate::edid::Edid;

/// A range has to span more than this.
const MIN_VRR_SPAN_HZ: u32 = 10;

pub struct Driver {
    /// Its names in sysfs.
    modules: &'static [&'static str],
    quirks: Quirks,
    /// The types of connector that have other quirks.
    exceptions: &'static [(&'static str, Quirks)],
    /// Whether every port of the card itself has an I²C bus, so that one without must be a dock's.
    pub own_ports_have_a_bus: bool,
    /// Whether a probe gives the EDID that it remembers, so that only a hotplug or a force reads one.
    pub remembers_edid: bool,
    /// A longer EDID overruns its buffer.
    pub max_edid_len: Option<usize>,
    /// Why it may not take an override, and on which types of connector. No type means all.
    ignores_overrides: Option<(&'static str, &'static [&'static str])>,
    abilities: Option<Abilities>,
}

/// How far a connector's files in sysfs can be believed while nothing probes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Quirks {
    /// `status` changes only at a probe, and not with the hotplug event.
    pub status_lags: bool,
    /// `edid` changes only at a probe, so a new monitor shows the last one's bytes, or none.
    pub edid_lags: bool,
    /// `connected` with no EDID is normal, even after a probe.
    pub may_lack_edid: bool,
    /// Every head has an EDID, though only the first is on from the start.
    pub fills_empty_heads: bool,
    /// From this version of Linux on, an unplug changes neither `status` nor `edid`.
    pub hides_unplug_since: Option<[u32; 2]>,
}

/// What a driver can send on each kind of link.
pub struct Abilities {
    /// For messages.
    pub name: &'static str,
    /// What it does with a mode that needs more than 600 MHz on HDMI.
    pub fast_hdmi: Row<FastHdmi>,
    /// Where it looks for a VRR range, in order.
    pub displayport_vrr: Row<&'static [VrrPlace]>,
    pub hdmi_vrr: Row<&'static [VrrPlace]>,
    pub vrr_behind_docks: bool,
    /// Whether the floor in NVIDIA's own data block wins on DisplayPort.
    pub reads_nvidia_block: bool,
    /// From this version of Linux on, VRR on HDMI needs an MCCS code in AMD's data block.
    pub needs_mccs_code_since: Option<[u32; 2]>,
    /// Whether VRR is off in a mode above the range.
    pub vrr_has_ceiling: bool,
    /// What an empty port that is forced on cannot do.
    pub forced: &'static [Row<Forced>],
}

/// A fact, and where it is from.
pub struct Row<T> {
    pub fact: T,
    pub source: &'static str,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FastHdmi {
    Refused,
    As420,
    FixedRateLink,
}

pub struct Forced {
    pub link: Link,
    pub max_pixel_clock_mhz: u32,
    pub has_hdr: bool,
    pub way_out: &'static str,
}

impl Driver {
    pub fn of(module: &str) -> &'static Self {
        table::DRIVERS
            .iter()
            .find(|driver| driver.modules.contains(&module))
            .unwrap_or(&table::USUAL)
    }

    pub fn quirks_on(&self, kind: &str) -> Quirks {
        self.exceptions
            .iter()
            .find(|(own, _)| *own == kind)
            .map_or(self.quirks, |&(_, quirks)| quirks)
    }

    pub fn why_override_is_ignored(&self, kind: &str) -> Option<&'static str> {
        let (why, kinds) = self.ignores_overrides?;
        (kinds.is_empty() || kinds.contains(&kind)).then_some(why)
    }
}

impl Quirks {
    pub const FRESH: Self = Self {
        status_lags: false,
        edid_lags: false,
        may_lack_edid: false,
        fills_empty_heads: false,
        hides_unplug_since: None,
    };

    pub const fn or_no_edid(self) -> Self {
        Self { may_lack_edid: true, ..self }
    }
}

impl Abilities {
    pub fn of(module: &str) -> Option<&'static Self> {
        Driver::of(module).abilities.as_ref()
    }

    pub fn all() -> impl Iterator<Item = &'static Self> {
        table::DRIVERS.iter().filter_map(|driver| driver.abilities.as_ref())
    }

    pub fn vrr_places(&self, link: Link) -> &Row<&'static [VrrPlace]> {
        if link == Link::Hdmi { &self.hdmi_vrr } else { &self.displayport_vrr }
    }

    /// The range that it finds, if that is wide enough to use.
    pub fn vrr_range_hz(&self, edid: &Edid, link: Link) -> Option<[u32; 2]> {
        let mut places = self.vrr_places(link).fact.iter();
        places
            .find_map(|place| place.range_hz(edid))
            .filter(|[min, max]| max - min > MIN_VRR_SPAN_HZ)
    }

    /// Whether VRR works in a mode of this rate. Where there is no ceiling, it takes 110 % of the floor.
    pub fn varies_at(&self, refresh_hz: f64, [min, max]: [u32; 2]) -> bool {
        match self.vrr_has_ceiling {
            true => (min..=max).contains(&(refresh_hz.round() as u32)),
            false => refresh_hz >= f64::from(min) * 1.1,
        }
    }

    /// Why it offers no VRR.
    pub fn vrr_obstacle(&self, edid: &Edid, link: Link, is_on_dock: bool) -> Option<String> {
        let (name, Row { fact: places, source }) = (self.name, self.vrr_places(link));
        let why = match self.vrr_range_hz(edid, link) {
            _ if places.is_empty() => format!("has no VRR on {}", link.name()),
            _ if is_on_dock && !self.vrr_behind_docks => "has no VRR behind a dock".into(),
            None => format!("finds no VRR range in this EDID on {}", link.name()),
            Some(_) => return None,
        };
        Some(format!("{name} {why} ({source})"))
    }

    /// Whether it can send a mode over HDMI that the monitor takes.
    pub fn sends_over_hdmi(&self, offer: &Offer, mode: &Offered) -> bool {
        let clock_khz = mode.timing.pixel_clock_khz;
        let over_tmds = offer.sink.is_none_or(|sink| {
            mode.encodings().any(|encoding| sink.carries_over_tmds(clock_khz, encoding, 8))
        });
        match self.fast_hdmi.fact {
            FastHdmi::Refused => over_tmds && clock_khz <= MAX_TMDS_MHZ * 1000,
            FastHdmi::As420 => over_tmds,
            FastHdmi::FixedRateLink => true,
        }
    }

    /// Why it cannot, to follow its name in a message.
    pub fn hdmi_limit(&self) -> &'static str {
        match self.fast_hdmi.fact {
            FastHdmi::As420 => "has no fixed-rate link, so it sends such a mode only as 4:2:0",
            _ => "has no fixed-rate link, and refuses a pixel clock above 600 MHz even as 4:2:0",
        }
    }
}
