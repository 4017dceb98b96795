//! The methods that judge or edit one connector's monitor. They share the lane of its card.

use std::collections::BTreeMap;

use edidd_args::Changes;
use edidd_client::bus::json::to_dictionary;
use edidd_client::bus::reply::{Refusal, invalid, returning};
use edidd_codec::edit;
use edidd_diagnosis::{Diagnosis, Report, Subject, Want, usable_modes};
use edidd_hardware::inspect;
use edidd_state::{Connector, State};
use zbus::Message;

use super::calls::own;
use super::job::Job;

/// With this weight, a caller can have 32 calls waiting for one card.
const WEIGHT: usize = 64 << 10;
/// A call is kept until its turn comes, and each want or flag takes some time.
const MAX_QUESTION: usize = 4096;
const MAX_WANTS: usize = 16;
const MAX_FLAGS: usize = 64;

impl Job {
    /// No option has a meaning yet, so all are ignored.
    pub(super) fn diagnose(
        call: &Message,
        connector: &Connector,
        state: &State,
    ) -> Result<Self, Refusal> {
        let body = short(call)?.body();
        let (words, _): (Vec<&str>, BTreeMap<&str, zbus::Variant>) = body.deserialize()?;
        if words.len() > MAX_WANTS {
            return Err(invalid(format!(
                "one call may have at most {MAX_WANTS} values in `wants`"
            )));
        }
        let parse = |word: &&str| {
            word.parse()
                .map_err(|forms| invalid(format!("Diagnose does not know {word:?}: {forms}")))
        };
        let wants: Vec<Want> = words.iter().map(parse).collect::<Result<_, _>>()?;
        let (name, report) = (connector.name().clone(), reporter(connector, state));
        Ok(Self::new(connector.name().card(), call, WEIGHT, move |call| {
            let report = report();
            let mut diagnosis = Diagnosis::new(&report, &wants);
            diagnosis.named_connector(&name);
            diagnosis.end();
            returning(call, &Vec::from_iter(diagnosis.records(|_| false).iter().map(to_dictionary)))
        }))
    }

    pub(super) fn usable_modes(
        call: &Message,
        connector: &Connector,
        state: &State,
    ) -> Result<Self, Refusal> {
        let (name, report) = (connector.name().clone(), reporter(connector, state));
        Ok(Self::new(connector.name().card(), short(call)?, WEIGHT, move |call| {
            let modes = Subject::on(&name, &report()).as_ref().map(usable_modes);
            returning(call, &Vec::from_iter(modes.iter().flatten().map(to_dictionary)))
        }))
    }

    pub(super) fn edit(call: &Message, connector: &Connector) -> Result<Self, Refusal> {
        let flags: Vec<String> = short(call)?.body().deserialize()?;
        if flags.len() > MAX_FLAGS {
            return Err(invalid(format!(
                "one call may have at most {MAX_FLAGS} values in `flags`"
            )));
        }
        let decoded = connector.decoded.clone().filter(|it| it.failed_read().is_none());
        let decoded =
            decoded.ok_or_else(|| own("NotFound", "the connector has no EDID to start from"))?;
        let destination = connector.info.destination();
        Ok(Self::new(connector.name().card(), call, WEIGHT, move |call| {
            let changes = Changes::of_stranger(&flags).map_err(invalid)?;
            let edited = edit::apply_for(&decoded.bytes, &changes, destination)
                .map_err(|why| own("CannotEdit", why))?;
            returning(call, &(edited.bytes, edited.cautions))
        }))
    }
}

fn short(call: &Message) -> Result<&Message, Refusal> {
    let too_long = || invalid(format!("the arguments may have at most {MAX_QUESTION} bytes"));
    Some(call).filter(|call| call.body().len() <= MAX_QUESTION).ok_or_else(too_long)
}

/// The result reads the facts about the connector and the other tiles of its panel, which have the
/// monitors that they had when the call came.
fn reporter(connector: &Connector, state: &State) -> impl FnOnce() -> Report + use<> {
    let panel =
        Vec::from_iter(state.values().filter(|it| it.is_of_one_panel_with(connector)).cloned());
    move || Report { machine: inspect::machine(), ports: panel.iter().map(inspect::port).collect() }
}
