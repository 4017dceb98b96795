//! The sizes that an EDID offers and the driver has dropped.

use std::fs;

use super::{Diagnosis, Finding};
use crate::ctl::output::format::resolution;
use crate::drm::{ConnectorName, Status};
use crate::monitor::{Mode, Monitor};
use crate::service::{Connector, EdidSource};

/// Sysfs cuts the list at a page.
const FULL_PAGE: usize = 4080;

impl Diagnosis {
    pub(super) fn dropped_modes(&mut self, connector: &Connector) {
        // The list is of the last probe, which saw this EDID only if sysfs has it.
        let is_probed =
            connector.source == EdidSource::Sysfs && connector.status == Status::Connected;
        let Some(monitor) = connector.monitor().filter(|_| is_probed) else { return };
        let dropped = dropped_sizes(connector.name(), monitor);
        if !dropped.is_empty() {
            let message =
                format!("the EDID offers {}, which the driver does not list", dropped.join(", "));
            self.add(
                Finding::remark("dropped-modes", message)
                    .on(connector.name())
                    .advise("The port, an adapter or the GPU cannot drive them. To see what each needs:")
                    .run(format!("edidctl modes {}", connector.name())),
            );
        }
    }
}

pub fn dropped_sizes(connector: &ConnectorName, monitor: &Monitor) -> Vec<String> {
    let listed = fs::read_to_string(connector.path("modes")).unwrap_or_default();
    if (1..FULL_PAGE).contains(&listed.len()) {
        missing(&monitor.modes, &listed)
    } else {
        Vec::new()
    }
}

/// `listed` has a line for each mode, with its size and no rate.
fn missing(modes: &[Mode], listed: &str) -> Vec<String> {
    let is_listed = |size: &str| listed.lines().any(|line| line == size);
    let mut sizes = Vec::new();
    for mode in modes {
        let size = resolution(mode.name());
        // The kernel names a television mode that sends each pixel twice by its real width.
        let is_doubled =
            mode.width == 1440 && mode.height <= 576 && is_listed(&size.replacen("1440", "720", 1));
        if !is_listed(&size) && !is_doubled && !sizes.contains(&size) {
            sizes.push(size);
        }
    }
    sizes
}
