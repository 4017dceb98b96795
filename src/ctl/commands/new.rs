//! `edidctl new`: an EDID from nothing.

use std::slice;

use super::edit::{Destination, deliver};
use crate::ctl::args::order;
use crate::ctl::args::{Input, New};
use crate::ctl::failure::{Exit, Failure};
use crate::ctl::output::Output;
use crate::ctl::targets::Targets;
use crate::edit::{self, Link};

pub fn run(out: &mut Output, targets: &Targets, args: &New) -> Exit {
    let flags = &args.changes;
    let audio =
        flags.copy_audio.as_ref().map(|name| targets.one(slice::from_ref(name), 0)).transpose()?;
    let changes = order::changes(flags, audio.map(|source| source.decoded.bytes.clone()));
    let needs_hdmi = flags.max_tmds.is_some() || flags.cec_address.is_some() || flags.add_hdmi;
    let (link, made) = match args.input {
        Some(Input::Hdmi) => (Link::Hdmi, "HDMI"),
        None if needs_hdmi => (Link::Hdmi, "HDMI"),
        Some(Input::Displayport) => (Link::DisplayPort, "DisplayPort"),
        Some(Input::Analog) => (Link::Analog, "VGA"),
        None => (Link::DisplayPort, "DisplayPort (an HDMI port needs --input hdmi)"),
    };
    let created = edit::create(link, &args.mode, &changes);
    let mut created =
        created.map_err(|error| Failure::Message(format!("{error}; nothing was written")))?;
    created.done.insert(0, format!("made an EDID for {made}"));
    deliver(out, &created, &args.output, args.force, Destination::EmptyPort)
}
