//! `edidctl probe`: makes the kernel look for monitors on the connectors.

use edidd_admin::kernel::probe::{Probed, probe};
use edidd_admin::overrides;
use edidd_hardware::drm::{self, sysfs};
use edidd_state::ConnectorName;

use crate::failure::{Exit, Failure, Outcome};
use crate::output::{KEY, Output, PLAIN};
use crate::targets::Targets;

pub fn run(out: &mut Output, targets: &Targets, selectors: &[String]) -> Exit {
    let mut outcome = Outcome::Success;
    let mut results = Vec::new();
    for name in named(out, targets, selectors, &mut outcome)? {
        results.extend(probe(&name, overrides::force_of(&name))?.map(|probed| (name, probed)));
    }
    targets.machine.rescan_if_running()?;
    results.iter().try_for_each(|(name, probed)| print(out, name, *probed))?;
    Ok(outcome)
}

fn named(
    out: &mut Output,
    targets: &Targets,
    selectors: &[String],
    outcome: &mut Outcome,
) -> Result<Vec<ConnectorName>, Failure> {
    let mut names = Vec::new();
    if selectors.is_empty() {
        names = drm::connectors().map_err(|error| Failure::of("/sys/class/drm", error))?;
        names.sort_by(|a, b| a.natural_key().cmp(&b.natural_key()));
        if names.is_empty() {
            out.message(&"this machine has no DRM connectors")?;
        }
    }
    for selector in selectors {
        match targets.exact_connector(selector) {
            Ok(connector) => names.push(connector.name().clone()),
            Err(failure) => *outcome = out.message(&failure).map(|()| Outcome::Failed)?,
        }
    }
    Ok(names)
}

fn print(out: &mut Output, name: &ConnectorName, probed: Probed) -> std::io::Result<()> {
    let status = sysfs::read_status(name).map_or("gone", edidd_state::Status::as_str);
    let force = match probed {
        Probed::No(force) => Some(force.word()),
        Probed::Yes => None,
    };
    if out.json {
        return out.json_line(&serde_json::json!({
            "source": name.as_str(), "label": name.short(), "status": status, "force": force,
        }));
    }
    let remark = force.map(|force| format!(", forced {force}, so it was left alone"));
    out.line(&[
        (KEY, &format!("{name:16} ")),
        (PLAIN, status),
        (PLAIN, &remark.unwrap_or_default()),
    ])
}
