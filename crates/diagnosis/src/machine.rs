//! The daemon, the cards, and whether anything keeps their sysfs up to date.

use edidd_codec::drivers::Driver;
use edidd_codec::edid::Severity;
use edidd_state::{Connector, Status};

use super::{Code, ConnectorFacts, Diagnosis, Finding, Fix, Reason};

impl Diagnosis<'_> {
    pub fn whole_machine(&mut self) {
        let ports = &self.report.ports;
        if let Some(error) = self.report.machine.no_daemon.clone() {
            self.add(
                Finding::new(Severity::Warning, Code::NoDaemon, Reason::NoDaemon { error })
                    .advise("Start the daemon, so that programs are told about monitors:")
                    .fix(Fix::StartDaemon),
            );
        }
        let pending_cards = &self.report.machine.pending_cards;
        for card in pending_cards {
            self.add(
                Finding::new(Severity::Error, Code::PendingCard, Reason::PendingCard)
                    .on(card)
                    .advise("A probe may be stuck in its driver. If that lasts, see what the kernel says:")
                    .fix(Fix::ReadKernelLog),
            );
        }
        if ports.is_empty() && pending_cards.is_empty() {
            self.add(
                Finding::new(Severity::Note, Code::NoDrm, Reason::NoDrm)
                    .advise("If the machine has a display, check whether its driver has loaded. NVIDIA's driver also needs `nvidia-drm.modeset=1`:")
                    .fix(Fix::ReadKernelLog),
            );
        }
        for card in ports.chunk_by(|a, b| a.connector.name().card() == b.connector.name().card()) {
            self.staleness(card);
            for port in card {
                self.answer_without_edid(port);
                // The first tile answers for its whole panel.
                let place = |port: &ConnectorFacts| {
                    port.connector.tile().map(|tile| (tile.row, tile.column))
                };
                let is_earlier_tile = |other: &ConnectorFacts| {
                    other.connector.is_other_tile_of(&port.connector) && place(other) < place(port)
                };
                self.connector(port, !ports.iter().any(is_earlier_tile));
            }
        }
        let is_connected = |port: &ConnectorFacts| port.connector.status == Status::Connected;
        if self.monitors == 0
            && !ports.is_empty()
            && pending_cards.is_empty()
            && !ports.iter().any(is_connected)
        {
            let advice = "If a monitor is plugged in, it may be switched off or set to another input, \
                          or it may be on a GPU whose driver is not loaded. With no desktop running, \
                          some drivers notice a monitor only at a probe:";
            let finding = Finding::remark(Code::NoMonitor, Reason::NoMonitors);
            self.add(finding.advise(advice).fix(Fix::Probe(None)));
        }
    }

    /// Notes that sysfs may be out of date. The connectors must belong to one card.
    pub(super) fn staleness(&mut self, ports: &[ConnectorFacts]) {
        let connectors = &Vec::from_iter(ports.iter().map(|port| &port.connector))[..];
        let first = connectors[0];
        // Under X, none of the card's connectors is enabled, so nothing is known to be lit.
        if Driver::of(&first.info.driver).is_bypassed_by_x
            && self.report.machine.probe_service.is_some()
            && ports.iter().all(|port| port.is_lit != Some(true))
            && ports.iter().any(|port| port.is_lit.is_none() || !port.connector.has_monitor())
        {
            let finding =
                Finding::remark(Code::MayBeStale, Reason::UnderXorg).on(first.name().card());
            self.add(
                finding
                    .advise("After each change of monitors under Xorg, probe the card:")
                    .fix(Fix::Probe(None)),
            );
        }
        let may_lag_unseen = |connector: &&Connector| {
            let quirks = connector.info.quirks();
            let lags = quirks.status_lags || quirks.edid_lags;
            lags && connector.i2c_bus.is_empty() && !(quirks.is_guessed && quirks.may_lack_edid)
        };
        let why = match connectors.iter().copied().find(|connector| may_lag_unseen(connector)) {
            _ if self.report.machine.probe_service != Some(false) => return,
            Some(connector) => Reason::NeedsProbe { driver: connector.info.driver.clone() },
            None if seems_unprobed(connectors) => Reason::NeverProbed,
            None => return,
        };
        self.add(
            Finding::remark(
                Code::MayBeStale,
                why,
            )
            .on(connectors[0].name().card())
            .advise(
                "A desktop probes by itself. If you have no desktop, run `sudo systemctl \
                     enable --now edidd-probe` to probe at every later plug. You can also probe once, right now:",
            )
            .fix(Fix::Probe(None)),
        );
    }
}

/// Whether the card looks as if nothing has probed it. A TV output stays `unknown` however often it
/// is probed, and VGA may too. The kernel polls some ports by itself, so one port with a known
/// status proves nothing about the others.
fn seems_unprobed(card: &[&Connector]) -> bool {
    let is_unknown = |connector: &&Connector| connector.status == Status::Unknown;
    let mut ports =
        card.iter().copied().filter(|port| is_unknown(port) && !port.name().needs_no_edid());
    ports.any(|port| port.name().kind() != "VGA" || card.iter().all(is_unknown))
}
