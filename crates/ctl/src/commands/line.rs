//! The JSON line of `list`, `show` and `watch`.

use edidd_codec::edid::timing::ModeName;
use edidd_codec::monitor::Mode;
use edidd_state::decoded::Summary;
use edidd_state::{Connector, Kms};
use serde::Serialize;

use crate::targets::Item;

#[derive(Serialize)]
pub struct Line<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    event: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    differences: Option<Vec<String>>,
    #[serde(flatten)]
    summary: Summary<'a>,
    connector: Option<ConnectorKeys<'a>>,
}

#[derive(Serialize)]
struct ConnectorKeys<'a> {
    name: &'a str,
    card: &'a str,
    r#type: &'a str,
    driver: &'a str,
    status: &'a str,
    builtin: bool,
    port: &'a str,
    edid_source: &'a str,
    i2c_bus: &'a str,
    error: &'a str,
    overridden: bool,
    ambiguous: bool,
    lit: Option<bool>,
    connector_id: u32,
    disconnects: u32,
    disconnect_times_us: &'a [u64],
    best_mode: Option<Mode>,
    current_mode: Option<ModeName>,
    hdr_active: Option<bool>,
    vrr_active: Option<bool>,
    vrr_capable: Option<bool>,
}

impl<'a> Line<'a> {
    pub fn of_item(item: &'a Item, lit: Option<bool>, kms: &Kms) -> Self {
        let connector = item.connector.as_ref().map(|it| ConnectorKeys::of(it, lit, kms));
        Self { event: None, differences: None, summary: item.summary(), connector }
    }

    pub fn of(connector: &'a Connector, lit: Option<bool>) -> Self {
        let keys = ConnectorKeys::of(connector, lit, &Kms::default());
        Self { event: None, differences: None, summary: connector.summary(), connector: Some(keys) }
    }

    pub fn for_event(self, event: &'a str, differences: Option<Vec<String>>) -> Self {
        Self { event: Some(event), differences, ..self }
    }
}

impl<'a> ConnectorKeys<'a> {
    fn of(connector: &'a Connector, lit: Option<bool>, kms: &Kms) -> Self {
        let name = connector.name();
        Self {
            name: name.short(),
            card: name.card(),
            r#type: name.kind(),
            driver: &connector.info.driver,
            status: connector.status.as_str(),
            builtin: name.is_builtin(),
            port: &connector.info.port,
            edid_source: connector.source.as_str(),
            i2c_bus: &connector.i2c_bus,
            error: &connector.error,
            overridden: connector.overridden,
            ambiguous: connector.relations.has_twin,
            lit,
            connector_id: connector.connector_id,
            disconnects: connector.disconnects.count,
            disconnect_times_us: &connector.disconnects.times_us,
            best_mode: connector.best_mode(),
            current_mode: kms.current_mode,
            hdr_active: kms.hdr_active,
            vrr_active: kms.vrr_active,
            vrr_capable: kms.vrr_capable,
        }
    }
}
