//! `edidctl report`: prints all the facts that `doctor` uses, for a bug report.

use edidd_diagnosis::Report;
use edidd_state::in_order;

use crate::failure::{Exit, Outcome};
use crate::output::Output;
use crate::targets::gather;
use crate::targets::machine::Machine;

pub fn run(out: &mut Output, machine: &Machine, keep_serials: bool) -> Exit {
    let view = machine.view()?;
    let ports = gather::ports(&in_order(&view.state), true);
    let report = Report { machine: gather::machine(view), ports };
    report.write(out, keep_serials)?;
    Ok(Outcome::Success)
}
