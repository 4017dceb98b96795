//! The modes that a driver can use of an EDID, and how each has to be sent.

use super::{Encoding, Link, Sink, kernel};
use crate::edid::Edid;
use crate::edid::timing::{ListedTiming, Source, Timing, Ycbcr420};

pub struct Offer {
    /// The HDMI input that limits the modes, if they go over HDMI.
    pub sink: Option<Sink>,
    pub modes: Vec<Offered>,
}

#[derive(Debug, Clone, Copy)]
pub struct Offered {
    pub timing: Timing,
    pub source: Source,
    pub preferred: bool,
    pub ycbcr420: Ycbcr420,
}

impl Offer {
    /// An HDMI monitor on a DisplayPort is behind an adapter, and keeps its limits.
    pub fn of(edid: &Edid, link: Option<Link>) -> Self {
        let is_hdmi = [link, Link::of(edid)].contains(&Some(Link::Hdmi));
        let listed = kernel::modes(edid);
        // The kernel marks 4:2:0 by VIC, so the mark applies to every timing that matches that VIC.
        let mut marked: Vec<&ListedTiming> = listed
            .iter()
            .filter(|it| it.source == Source::Vic && it.ycbcr420 != Ycbcr420::No)
            .collect();
        marked.retain(|_| kernel::reads_capabilities(edid));
        marked.sort_by_key(|it| (it.code, it.ycbcr420 != Ycbcr420::Only));
        marked.dedup_by_key(|it| it.code);
        let offered = |&ListedTiming { timing, source, preferred, .. }: &ListedTiming| {
            let mark = marked.iter().find(|code| code.timing.is_twin_of(&timing));
            Offered {
                timing,
                source,
                preferred,
                ycbcr420: mark.map_or(Ycbcr420::No, |it| it.ycbcr420),
            }
        };
        Self { sink: is_hdmi.then(|| Sink::of(edid)), modes: listed.iter().map(offered).collect() }
    }

    /// Returns the best encoding in which the monitor accepts a mode at this colour depth.
    pub fn encoding(&self, mode: &Offered, bits: u32) -> Option<Encoding> {
        mode.encodings().find(|&encoding| {
            self.sink.is_none_or(|sink| {
                sink.depths(encoding).has(bits) && sink.carries(&mode.timing, encoding, bits)
            })
        })
    }
}

impl Offered {
    /// Returns the encodings that this mode allows, with the better one first.
    pub fn encodings(&self) -> impl Iterator<Item = Encoding> + use<> {
        let rgb = (self.ycbcr420 != Ycbcr420::Only).then_some(Encoding::Rgb);
        rgb.into_iter().chain((self.ycbcr420 != Ycbcr420::No).then_some(Encoding::Ycbcr420))
    }
}
