//! Checks that the table of usable modes and the answers to wants agree, for each EDID in a folder,
//! on each driver and each type of connector.

use std::process::ExitCode;
use std::{env, fs};

use edidd_diagnosis::{Code, Diagnosis, Report, Subject, Want, usable_modes};

const DRIVERS: [&str; 5] = ["i915", "amdgpu", "nvidia", "nouveau", "vc4-drm"];
const CONNECTORS: [&str; 5] = ["HDMI-A-1", "DP-1", "eDP-1", "DVI-D-1", "VGA-1"];

fn main() -> ExitCode {
    let folder = env::args().nth(1).expect("usage: survey-modes FOLDER");
    let (mut modes, mut disagreements) = (0, 0);
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let edid =
            String::from_iter(fs::read(&path).unwrap().iter().map(|byte| format!("{byte:02x}")));
        for (driver, connector) in
            DRIVERS.into_iter().flat_map(|driver| CONNECTORS.map(|it| (driver, it)))
        {
            let line = format!(
                r#"{{"format":1,"connector":"{connector}","driver":"{driver}","edid":"{edid}"}}"#
            );
            let report = Report::parse(&line).unwrap();
            let name = report.ports[0].connector.name();
            for row in Subject::on(name, &report).iter().flat_map(usable_modes) {
                // With fewer decimals, a want also stands for the neighbouring rates.
                let exact =
                    format!("{}@{:.3}", row.name.resolution(), row.name.refresh_hz.unwrap());
                let wants: [Want; 3] = [&exact, "hdr", "vrr"].map(|it| it.parse().unwrap());
                let mut diagnosis = Diagnosis::new(&report, &wants);
                diagnosis.named_connector(name);
                let records = diagnosis.records(|_| false);
                let granted = [0, 1, 2].map(|at| records[at].finding.code == Code::NoObstacle);
                let reason = (!granted[0]).then_some(records[0].finding.statement.name);
                modes += 1;
                if (granted, reason) != ([row.usable, row.hdr, row.vrr], row.reason) {
                    disagreements += 1;
                    println!(
                        "{} {driver} {connector} {}: {granted:?} {reason:?} against {:?}",
                        path.display(),
                        row.name,
                        ([row.usable, row.hdr, row.vrr], row.reason)
                    );
                }
            }
        }
    }
    println!("{disagreements} disagreements in {modes} modes");
    ExitCode::from(u8::from(disagreements > 0))
}
