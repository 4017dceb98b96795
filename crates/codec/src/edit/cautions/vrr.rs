//! Whether the drivers find the VRR range that was set, and the modes lie in it.

use super::{Comparison, listing};
use crate::drivers::Route;
use crate::edid::cta::DataBlock;
use crate::edit::{Change, Link};
use crate::monitor::Monitor;

fn asked_range(it: &Comparison) -> Option<[u32; 2]> {
    it.changes.iter().rev().find_map(|change| match change {
        Change::VrrRange(range) => Some(Some(*range)),
        Change::NoVrr => Some(None),
        _ => None,
    })?
}

pub(super) fn not_found(it: &Comparison) -> Vec<String> {
    let link = it.link.unwrap_or(Link::DisplayPort);
    let route = Route::direct(link);
    let (asked, is_dropped) = (asked_range(it), it.changes.contains(&Change::NoVrr));
    let has_block = |is_it: fn(&DataBlock) -> bool| {
        it.after.edid.cta_data_blocks().any(|part| is_it(&part.content))
    };
    let mut cautions = Vec::new();
    for driver in it.editor.drivers() {
        let name = driver.name;
        let [before, after] =
            [&it.before, &it.after].map(|side| driver.vrr_range_hz(side.edid, route));
        let claims = || !Monitor::from(it.before.edid).stated_vrr().is_empty();
        cautions.extend(match (asked, after) {
            (Some(_), None) => driver.vrr_limit(it.after.edid, route).map(|it| it.to_string()),
            (Some(_), _) if driver.reads_nvidia_block && link == Link::DisplayPort && has_block(|it| matches!(it, DataBlock::Nvidia(_))) => {
                Some(format!("{name} takes the lowest rate from NVIDIA's own block instead; removing that block would change that (--remove-block nvidia)"))
            }
            (Some(_), _) => driver.later_vrr_limit(it.after.edid, route).map(|it| it.1.to_string()),
            (None, None) if before.is_some() && !is_dropped && claims() => Some(format!("{name} no longer finds a VRR range")),
            _ => None,
        });
    }
    cautions
}

pub(super) fn modes_above_range(it: &Comparison) -> Vec<String> {
    let Some([_, max]) = asked_range(it) else { return Vec::new() };
    let has_ceiling = it.editor.drivers().iter().any(|driver| driver.vrr_has_ceiling);
    let above = it.after.timings().filter(|it| has_ceiling && it.refresh_hz().round() > max.into());
    listing(&format!("Intel's driver and amdgpu turn VRR off in the modes above {max} Hz"), above)
}
