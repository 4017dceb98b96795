//! The one model of what can be sent to a monitor: in which encodings and depths each mode fits,
//! or else which limit it meets first.

use super::{
    Abilities, Destination, Encoding, FastHdmi, Khz, Limit, Link, MAX_TMDS_MHZ, Offer, Offered,
    Sink, frl_capacity,
};
use crate::edid::timing::Ycbcr420;
use crate::edid::{Block, Edid};

/// What four lanes of DisplayPort 1.4 carry. Nearly every monitor that needs more uses compression.
const HBR3_GBPS: f64 = 25.92;

pub struct Sender {
    pub offer: Offer,
    pub link: Option<Link>,
    pub driver: Option<&'static Abilities>,
    /// The monitor's HDMI input, as far as the driver uses it.
    pub sink: Option<Sink>,
    /// Whether the monitor and the driver both have YCbCr 4:4:4, and 4:2:2.
    has_ycbcr: [bool; 2],
    /// The depth on any other link than HDMI.
    max_bits: u32,
}

/// The ways in which one mode can be sent.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Formats {
    /// Each encoding that fits, best first, with its greatest depth in bits per colour.
    pub encodings: Vec<(Encoding, u32)>,
    /// Whether any of those depths needs compression.
    pub needs_dsc: bool,
}

impl Formats {
    /// The best encoding that has at least 10 bits, with its depth.
    pub fn deep(&self) -> Option<(Encoding, u32)> {
        self.encodings.iter().copied().find(|&(_, bits)| bits >= 10)
    }

    pub fn has(&self, encoding: Encoding) -> bool {
        self.encodings.iter().any(|&(own, _)| own == encoding)
    }
}

impl Sender {
    /// `is_frl_switched_on` is for a driver whose fixed-rate link is off by default.
    pub fn new(
        edid: &Edid,
        to: Destination,
        max_bits: Option<u32>,
        is_frl_switched_on: bool,
    ) -> Self {
        let (link, driver) = (to.link.or_else(|| Link::of(edid)), to.driver);
        let offer = Offer::of(edid, link);
        let sink = offer.sink.map(|sink| match driver.filter(|_| link == Some(Link::Hdmi)) {
            Some(driver) => driver.sink_as_used(sink, is_frl_switched_on),
            None => sink,
        });
        let in_cta = edid.blocks().iter().filter_map(|block| match &block.content {
            Block::Cta(cta) => Some(cta.ycbcr),
            _ => None,
        });
        let stated = in_cta.fold(edid.base().features.ycbcr.bits(), |all, it| all | it.bits());
        let is_sent =
            link.is_some_and(|it| it != Link::Analog) && driver.is_none_or(|it| it.has_ycbcr);
        let has_ycbcr = [1, 2].map(|bit| is_sent && stated & bit != 0);
        let is_deep = link != Some(Link::Analog);
        let max_bits = max_bits.filter(|&bits| is_deep || bits < 8).unwrap_or(8);
        Self { offer, link, driver, sink, has_ycbcr, max_bits }
    }

    /// The driver, if it sends over HDMI.
    pub fn hdmi_driver(&self) -> Option<&'static Abilities> {
        self.driver.filter(|_| self.link == Some(Link::Hdmi))
    }

    /// Whether the monitor's fixed-rate link is there, but the driver does not use it.
    pub fn wastes_frl(&self) -> bool {
        let has_frl = |sink: Option<Sink>| sink.is_some_and(|it| it.frl_gbps.is_some());
        has_frl(self.offer.sink) && !has_frl(self.sink)
    }

    /// Drivers never drop a listed mode because of the range limits, so only the limits of HDMI count.
    pub fn send(&self, mode: &Offered) -> Result<Formats, Limit> {
        let (name, pixel_clock_khz) = (mode.timing.name(), Khz(mode.timing.pixel_clock_khz));
        let cheapest = mode.encodings().last().unwrap_or(Encoding::Rgb);
        if let Some(sink) = self.offer.sink.filter(|_| self.offer.encoding(mode, 8).is_none()) {
            return Err(exceeded(&sink, mode, cheapest, 8));
        }
        let formats = self.formats(mode);
        let Some(driver) = self.hdmi_driver() else { return Ok(formats) };
        let (evidence, max_clock_khz) = (driver.fast_hdmi.source, Khz(MAX_TMDS_MHZ * 1000));
        let is_refused =
            driver.fast_hdmi.fact == FastHdmi::Refused && pixel_clock_khz > max_clock_khz;
        Err(match self.sink.filter(|sink| sink.frl_gbps.is_some()) {
            _ if !formats.encodings.is_empty() && !is_refused => return Ok(formats),
            Some(sink) => exceeded(&sink, mode, cheapest, 8),
            None if !driver.has_420 => {
                Limit::No420 { mode: name, pixel_clock_khz, driver, evidence }
            }
            None if driver.fast_hdmi.fact == FastHdmi::Refused => {
                Limit::DriverClock { mode: name, pixel_clock_khz, max_clock_khz, driver, evidence }
            }
            None => {
                let offers_420 = mode.ycbcr420 != Ycbcr420::No;
                Limit::FrlOff { mode: name, pixel_clock_khz, offers_420, driver, evidence }
            }
        })
    }

    /// The encodings that the monitor and the driver have for this mode, best first.
    pub fn encodings(&self, mode: &Offered) -> impl Iterator<Item = Encoding> {
        let is_full = mode.ycbcr420 != Ycbcr420::Only;
        let all = [
            (Encoding::Rgb, is_full),
            (Encoding::Ycbcr444, is_full && self.has_ycbcr[0]),
            (Encoding::Ycbcr422, is_full && self.has_ycbcr[1]),
            (Encoding::Ycbcr420, mode.ycbcr420 != Ycbcr420::No),
        ];
        all.into_iter().filter_map(|(encoding, is_there)| is_there.then_some(encoding))
    }

    fn formats(&self, mode: &Offered) -> Formats {
        let timing = &mode.timing;
        let depth = |encoding| match self.sink {
            Some(sink) => [16, 12, 10, 8].into_iter().find(|&bits| {
                sink.depths(encoding).has(bits) && sink.carries(timing, encoding, bits)
            }),
            None => Some(self.max_bits),
        };
        let encodings =
            Vec::from_iter(self.encodings(mode).filter_map(|it| Some((it, depth(it)?))));
        let needs_dsc = encodings.iter().any(|&(encoding, bits)| match self.sink {
            Some(sink) => !Sink { has_dsc: false, ..sink }.carries(timing, encoding, bits),
            None => {
                self.link == Some(Link::DisplayPort)
                    && encoding.gbps(timing.pixel_clock_khz, bits) > HBR3_GBPS
            }
        });
        Formats { encodings, needs_dsc }
    }
}

/// The limit of an HDMI input that does not carry a mode in this form.
pub fn exceeded(sink: &Sink, offered: &Offered, encoding: Encoding, bits: u32) -> Limit {
    let (mode, clock_khz) = (offered.timing.name(), offered.timing.pixel_clock_khz);
    let max_clock_khz = Khz(sink.tmds_mhz() * 1000);
    match sink.frl_gbps {
        _ if !sink.has_hdmi_block => {
            Limit::DviClock { mode, pixel_clock_khz: Khz(clock_khz), max_clock_khz }
        }
        Some(frl_gbps) => {
            let (rate_gbps, max_rate_gbps) =
                (encoding.frl_gbps(&offered.timing, bits), frl_capacity(frl_gbps));
            Limit::LinkRate { mode, encoding, bits, rate_gbps, frl_gbps, max_rate_gbps }
        }
        None => {
            let tmds_clock_khz = Khz(encoding.tmds_khz(clock_khz, bits));
            Limit::InputClock { mode, encoding, bits, tmds_clock_khz, max_clock_khz }
        }
    }
}
