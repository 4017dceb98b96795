//! The modes that the driver has dropped, and the better ones that the desktop does not use.

use std::cmp::Reverse;

use edidd_codec::drivers::{kernel, named};
use edidd_codec::edid::framing::BLOCK_LEN;
use edidd_codec::edid::timing::{ModeName, Source, Timing};
use edidd_codec::edid::{Edid, implausible};

use super::listed::{KernelList, Listing, SAME_RATE_HZ};
use super::{Case, Code, ConnectorFacts, Diagnosis, Finding, Fix, Reason, Subject, Want, want};

/// People choose a smaller size only for a rate like this, as gamers do with 1080p at 120 Hz.
const HIGH_RATE_HZ: f64 = 99.0;
/// Every TV takes 720p, so a timing with no more lines says nothing about its panel.
const HD_LINES: u32 = 720;
/// Most 4K TVs also take this width, which they scale down or crop.
const CINEMA_WIDTH: u32 = 4096;
/// A faster rate is worth a note only if it is at least this many times the current one.
const NOTICEABLE: f64 = 1.1;

impl Diagnosis<'_> {
    /// With `is_first_tile`, this connector speaks for any other tiles of its panel.
    pub(super) fn modes(&mut self, case: &Case, port: &ConnectorFacts, is_first_tile: bool) {
        let subject = case.subject;
        if subject.decoded.failed_read().is_some() || self.no_modes(port, Some(case)) {
            return;
        }
        if is_first_tile && !self.has_told(Code::MissingTile, &subject.origin) {
            want::missing_tiles(case).into_iter().for_each(|finding| self.add(finding.excused()));
        }
        let explained = self.best_mode(case).map(Want::of);
        let Some(list) = &case.list else { return };
        let mut missed = missed_modes(case, list);
        missed.retain(|timing| !self.wants.iter().chain(&explained).any(|it| it.is_for(timing)));
        let best = missed.iter().max_by_key(|it| (area(it.name()), it.refresh_hz() as u32));
        if let Some((best, modes)) = best.zip(named(missed.iter().copied())) {
            let finding = Finding::remark(Code::DroppedModes, Reason::DroppedModes { modes })
                .on(&subject.origin);
            let explain = Fix::Explain(subject.target.clone(), format!("{:.2}", best.name()));
            self.add(finding.advise("To see the likely reason:").fix(explain));
        }
        if self.wants.is_empty()
            && let Some(finding) =
                better_mode(subject, list).and_then(|it| want::not_in_use(port, it))
        {
            self.add(finding);
        }
    }

    /// Returns whether the kernel's list is empty, which means a black screen.
    pub(super) fn no_modes(&mut self, port: &ConnectorFacts, case: Option<&Case>) -> bool {
        let name = port.connector.name();
        let is_empty = KernelList::of(port).is_some_and(|list| list.modes().is_empty());
        if is_empty && !self.has_told(Code::NoModes, name.as_str()) {
            let reasoned = case.and_then(|it| self.obstacle(it, it.monitor.preferred_mode?.name()));
            let reasoned = reasoned.filter(|finding| finding.code == Code::NoModes);
            self.add(reasoned.unwrap_or_else(|| want::no_modes(port, None)));
        }
        is_empty
    }
}

fn area(mode: ModeName) -> u64 {
    u64::from(mode.width) * u64::from(mode.height)
}

/// Returns the dropped modes that are better than any listed mode, with only the fastest one of
/// each size.
fn missed_modes(case: &Case, list: &KernelList) -> Vec<Timing> {
    let preferred = case.monitor.best_mode().map(|mode| mode.name());
    // Many TVs prefer 1080p, and give the real size of their panel in the base block's second timing.
    let mut native = case.edid.timings();
    native.retain(|it| it.source == Source::Detailed && it.offset < BLOCK_LEN);
    let native = native.iter().map(|it| it.timing.name()).filter(|it| it.height > HD_LINES);
    let native: Vec<_> = native.chain(preferred).map(ModeName::size).collect();
    let is_native = |mode: ModeName| native.contains(&mode.size());
    let is_desirable = |timing: &Timing| {
        let is_large = preferred.is_none_or(|preferred| area(timing.name()) >= area(preferred));
        let is_fast = timing.refresh_hz() >= HIGH_RATE_HZ && timing.height >= 1080;
        let is_extra = timing.interlaced() || timing.width == CINEMA_WIDTH;
        !implausible::is_bad_mode(timing)
            && (is_native(timing.name()) && !timing.interlaced()
                || !is_extra && (is_large || is_fast))
    };
    let mut modes = case.sender.offer.modes.clone();
    modes.retain(|mode| is_desirable(&mode.timing));
    modes.sort_by_key(|it| {
        Reverse((it.timing.width, it.timing.height, it.timing.refresh_hz() as u32))
    });
    modes.dedup_by_key(|mode| mode.timing.name().size());
    modes.retain(|mode| {
        let wanted = mode.timing.name();
        let is_as_good = |other: &ModeName| {
            // A picture of another size than the panel's own is scaled, and so is no substitute.
            let is_substitute = other.size() == wanted.size()
                || !is_native(wanted) && !other.interlaced && area(*other) >= area(wanted);
            let is_as_fast = other.refresh_hz.map_or(other.size() != wanted.size(), |hz| {
                hz + 2.0 * SAME_RATE_HZ >= mode.timing.refresh_hz()
            });
            is_substitute && is_as_fast
        };
        !list.modes().iter().any(is_as_good)
            && matches!(list.listing(case, mode), Listing::Dropped(_))
    });
    modes.iter().map(|mode| mode.timing).collect()
}

/// The native size if the current one is smaller, or else a clearly faster rate.
fn better_mode(subject: &Subject, list: &KernelList) -> Option<ModeName> {
    let (monitor, current) = (&subject.decoded.monitor, subject.port?.kms.current_mode?);
    let fastest = |mode: ModeName| list.find(ModeName { refresh_hz: None, ..mode });
    let native = monitor.best_mode().map(|mode| mode.name());
    let larger = native.filter(|&it| area(it) > area(current) && monitor.tile.is_none());
    let least_hz = current.refresh_hz? * NOTICEABLE;
    larger.and_then(fastest).or(fastest(current).filter(|mode| mode.refresh_hz >= Some(least_hz)))
}

/// Returns every size that the kernel derives from an EDID and that sysfs does not list, largest
/// first.
pub fn dropped_sizes(sysfs_modes: &str, edid: &Edid) -> Vec<String> {
    let Some(list) = KernelList::of_sysfs(sysfs_modes).filter(|it| !it.modes().is_empty()) else {
        return Vec::new();
    };
    let mut timings: Vec<_> = kernel::modes(edid).iter().map(|listed| listed.timing).collect();
    timings.retain(|timing| !implausible::is_bad_mode(timing) && list.count(timing) == 0);
    timings.sort_by_key(|it| (Reverse((area(it.name()), it.width)), it.interlaced()));
    let mut sizes: Vec<_> = timings.iter().map(|timing| timing.name().resolution()).collect();
    sizes.dedup();
    sizes
}
