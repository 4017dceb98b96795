//! The daemon, the cards, and whether anything keeps their sysfs up to date.

use std::path::Path;

use super::{Diagnosis, Finding};
use crate::admin::kernel;
use crate::ctl::targets::machine::{View, in_order};
use crate::drm::Status;
use crate::edid::Severity;
use crate::service::Connector;

/// The `RuntimeDirectory=` of the probe service.
const PROBE_SERVICE: &str = "/run/edidd-probe";

impl Diagnosis {
    pub fn machine(&mut self, view: &View) {
        if let Some(error) = &view.no_daemon {
            self.add(
                Finding::new(Severity::Warning, "no-daemon", error.to_string())
                    .advise("Start it, so that programs hear of monitors:")
                    .run("sudo systemctl start edidd"),
            );
        }
        if view.state.is_empty() {
            self.add(
                Finding::new(Severity::Note, "no-drm", "this machine has no DRM connectors")
                    .advise("If it has a display, see whether its driver loaded:")
                    .run("sudo dmesg | grep -i drm"),
            );
        }
        for card in in_order(&view.state).chunk_by(|a, b| a.name().card() == b.name().card()) {
            self.staleness(card);
            card.iter().for_each(|connector| self.connector(connector, view));
        }
    }

    /// Of some connectors of one card.
    pub(super) fn staleness(&mut self, connectors: &[&Connector]) {
        let may_lag_unseen = |connector: &&Connector| {
            let quirks = connector.info.quirks();
            (quirks.status_lags || quirks.edid_lags) && connector.i2c_bus.is_empty()
        };
        let hides_unplug = |connector: &&Connector| {
            let since = connector.info.quirks().hides_unplug_since;
            since.is_some_and(|version| !kernel::is_before(version))
                && !connector.name().is_builtin()
                && connector.decoded.is_some()
        };
        let why = match connectors.iter().copied().find(|connector| may_lag_unseen(connector)) {
            _ if Path::new(PROBE_SERVICE).exists() => return,
            Some(connector) => format!(
                "{} updates sysfs only at a probe, and links no I²C bus to ask instead",
                connector.info.driver
            ),
            None if seems_unprobed(connectors) => {
                "nothing seems to have probed this card".to_owned()
            }
            None if connectors.iter().any(hides_unplug) => {
                format!("{} shows an unplug only after a probe", connectors[0].info.driver)
            }
            None => return,
        };
        self.add(
            Finding::remark("may-be-stale", format!("{why}, so what is shown may be out of date"))
                .on(connectors[0].name().card())
                .advise(
                    "A desktop probes by itself. With none, probe now, and for every later plug \
                     run `sudo systemctl enable --now edidd-probe`:",
                )
                .run("sudo edidctl probe"),
        );
    }
}

/// A television output stays `unknown` however often it is probed, and VGA may. The kernel polls
/// some ports by itself, so one that is known says nothing of the others.
fn seems_unprobed(card: &[&Connector]) -> bool {
    let is_unknown = |connector: &&Connector| connector.status == Status::Unknown;
    let mut ports =
        card.iter().copied().filter(|port| is_unknown(port) && !port.name().needs_no_edid());
    ports.any(|port| port.name().kind() != "VGA" || card.iter().all(is_unknown))
}
