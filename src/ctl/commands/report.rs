//! `edidctl report`: prints all the facts that `doctor` uses, for a bug report.

use crate::ctl::failure::{Exit, Outcome};
use crate::ctl::output::Output;
use crate::ctl::targets::facts;
use crate::ctl::targets::machine::Machine;
use crate::diagnosis::Report;
use crate::model::in_order;

pub fn run(out: &mut Output, machine: &Machine, keep_serials: bool) -> Exit {
    let view = machine.view()?;
    let ports = facts::ports(&in_order(&view.state), true);
    let report = Report { machine: facts::machine(view), ports };
    report.write(out, keep_serials)?;
    Ok(Outcome::Success)
}
