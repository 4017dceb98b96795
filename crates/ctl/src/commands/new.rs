//! `edidctl new`: an EDID from nothing.

use std::slice;

use edidd_codec::edit::{self, Link};

use super::edit::{Destination, deliver};
use crate::args::{Input, New};
use crate::failure::{Exit, Failure};
use crate::output::Output;
use crate::targets::Targets;

pub fn run(out: &mut Output, targets: &Targets, args: &New) -> Exit {
    let flags = &args.changes;
    let audio =
        flags.copy_audio.as_ref().map(|name| targets.one(slice::from_ref(name), 0)).transpose()?;
    let changes = flags.in_order(audio.map(|source| source.decoded.bytes.clone()));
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
