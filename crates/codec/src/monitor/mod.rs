//! What an EDID means: the answers that a compositor or a settings panel asks for.
//!
//! Each answer is worked out here, with its reason. The tests for placeholders and impossible values
//! are in `edid`, whose warnings need them too. `docs/json.md` gives the rule for each answer.

mod audio;
mod brand;
mod category;
mod color;
mod filed_brand;
mod gamut;
mod hdmi;
mod headset;
mod identity;
mod modes;
mod name;
mod native;
mod refresh;
mod size;
mod tile;
mod unit;

pub use audio::{AudioSupport, ObjectFormats};
pub use category::Category;
pub use color::{HdrFormats, Luminance};
pub use gamut::GamutCoverage;
pub use hdmi::HdmiSupport;
pub use modes::Mode;
pub use refresh::{RateLimits, Vrr, VrrRange, VrrSource};
use serde::Serialize;
use smallvec::SmallVec;
pub use tile::Tile;
#[doc(hidden)]
pub use unit::Unit;

use crate::edid::base::{Input, Interface};
use crate::edid::cta::{Colorimetry, Speakers};
use crate::edid::{Edid, PnpId, Primaries, Version, cta, displayid, implausible};

/// The answers about one monitor. All its text is free of control characters.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Monitor {
    /// A name for scripts and unit names, such as `DEL-DELL_U2720Q-8F3K2N1`. Its rule never changes.
    pub id: String,
    /// The name for people, such as `Dell U2720Q`.
    pub display_name: String,
    /// The brand that people know, or else the name in the PNP registry.
    pub vendor: Option<&'static str>,
    /// The vendor's three letters.
    pub pnp_id: PnpId,
    /// The model.
    pub model: Option<String>,
    /// The vendor's number for the product. It often differs between a monitor's inputs.
    pub product_code: u32,
    /// The serial number as stored.
    pub serial_number: u32,
    /// The serial text as stored.
    pub serial_text: Option<String>,
    /// The serial to show: the text or the number, but never a placeholder.
    pub serial: Option<String>,
    /// The year of manufacture, or of the model.
    pub year: u32,
    /// The week of manufacture.
    pub week: Option<u32>,
    /// The version of EDID.
    pub edid_version: Version,
    /// The exponent of the transfer curve.
    pub gamma: Option<f64>,
    /// The kind of input.
    pub input: Interface,
    /// The depth of the input.
    pub bits_per_color: Option<u32>,
    /// The gamut.
    pub primaries: Option<Primaries>,
    /// Width and height of the picture, where they can be trusted.
    pub size_mm: Option<[u32; 2]>,
    /// The modes of every block, without repeats, largest then fastest first.
    pub modes: Vec<Mode>,
    /// The mode to use by default.
    pub preferred_mode: Option<Mode>,
    /// The rates that it can follow.
    pub range_limits: Option<RateLimits>,
    /// Each claim of a variable refresh rate.
    pub vrr: Vec<Vrr>,
    /// The kinds of HDR.
    pub hdr_formats: HdrFormats,
    /// The luminance that content should be made for.
    pub luminance: Option<Luminance>,
    /// The colour spaces that may be signalled.
    pub colorimetry: Colorimetry,
    /// The formats of audio.
    pub audio: Vec<AudioSupport>,
    /// The speakers.
    pub speakers: Speakers,
    /// What it offers as an HDMI sink.
    pub hdmi: Option<HdmiSupport>,
    /// Its place in a panel that has several connectors.
    pub tile: Option<Tile>,
    /// Whether it is a headset, onto which the desktop should not extend.
    pub non_desktop: bool,
    /// The fastest mode with the size and interlacing of `preferred_mode`.
    pub fastest_mode: Option<Mode>,
    /// The diagonal of `size_mm`.
    pub diagonal_inches: Option<f64>,
    /// Pixels per inch at `native_size`.
    pub ppi: Option<f64>,
    /// The claim in `vrr` with the highest maximum, then the lowest minimum.
    pub vrr_range: Option<VrrRange>,
    /// Whether it has HDR10 and BT.2020 RGB, which is what compositors require.
    pub hdr_ready: bool,
    /// The greatest depth that the base block, HDMI or DisplayID states.
    pub max_bits_per_color: Option<u32>,
    /// Whether sRGB is its default colour space.
    pub srgb_default: bool,
    /// How much of each common colour space the wider of `primaries` and `hdr_primaries` covers.
    pub gamut_coverage: Option<GamutCoverage>,
    /// The gamut that Dolby Vision's data block states.
    pub hdr_primaries: Option<Primaries>,
    /// The width and height of the panel in pixels. For a tile, those of the whole panel.
    pub native_size: Option<[u32; 2]>,
    /// What kind of display it is, where the evidence is strong.
    pub category: Option<Category>,
}

impl Monitor {
    /// The fastest mode of `native_size`. If this input has none, as for a tile, it is
    /// `fastest_mode`.
    pub fn best_mode(&self) -> Option<Mode> {
        let is_native = |mode: &Mode| Some(mode.size()) == self.native_size;
        let progressive = || self.modes.iter().copied().find(|it| is_native(it) && !it.interlaced);
        let native = self.fastest_mode.filter(is_native).or_else(progressive);
        native.or(self.fastest_mode).or(self.modes.first().copied())
    }

    /// The claims that state both ends of their range. Only NVIDIA's driver accepts any other.
    #[doc(hidden)]
    pub fn stated_vrr(&self) -> Vec<Vrr> {
        self.vrr.iter().filter(|claim| claim.source != VrrSource::NVIDIA_GSYNC).copied().collect()
    }
}

/// The data blocks of an EDID that drivers read, gathered once for all the rules.
struct DataBlocks<'e> {
    cta: SmallVec<[&'e cta::DataBlock<'e>; 16]>,
    displayid: Vec<&'e displayid::DataBlock<'e>>,
}

impl<'e> DataBlocks<'e> {
    fn of(edid: &'e Edid) -> Self {
        let mut cta = SmallVec::new();
        edid.whole_cta_data_blocks().for_each(|part| cta.push(&part.content));
        Self { cta, displayid: edid.displayid_data_blocks().map(|part| &part.content).collect() }
    }
}

impl From<&Edid<'_>> for Monitor {
    fn from(edid: &Edid) -> Self {
        let base = edid.base();
        let blocks = DataBlocks::of(edid);
        let (input, bits_per_color) = match &base.input {
            Input::Analog(_) => (Interface::ANALOG, None),
            Input::Digital(input) => (input.interface, input.bits_per_color),
        };
        let model = identity::model(edid, &blocks);
        let brand = brand::of(base.pnp_id, model.as_deref());
        let serial_text = identity::serial_text(edid.descriptors());
        let base_serial = identity::base_serial(base);
        let (modes, preferred_mode) = modes::all_and_preferred(edid);
        let (vrr, hdmi, tile) = (
            refresh::vrr(base, &blocks, &modes),
            hdmi::support(&blocks),
            tile::tile(base, &blocks),
        );
        let mut evidence = native::Evidence {
            modes: &modes,
            preferred: preferred_mode,
            size_mm: None,
            tile: tile.as_ref(),
        };
        let size_mm = size::size_mm(edid, &blocks, model.as_deref(), &evidence);
        evidence.size_mm = size_mm;
        let native_size = evidence.native_size(edid, &blocks);
        let hdr_primaries = color::hdr_primaries(&blocks);
        let (hdr_formats, colorimetry) = (color::hdr_formats(&blocks), color::colorimetry(&blocks));
        let diagonal_inches = size_mm.map(size::diagonal_inches);
        let primaries = base.primaries.filter(|primaries| !implausible::is_bad_gamut(primaries));
        let vendor = brand.or_else(|| brand::registered(base.pnp_id));
        let (audio, non_desktop) = (audio::formats(&blocks), headset::is_headset(edid, &blocks));
        let signs = category::Signs {
            vendor,
            model: model.as_deref(),
            input,
            modes: &modes,
            preferred_mode,
            audio: &audio,
            has_hdmi: hdmi.is_some(),
            non_desktop,
        };
        Self {
            gamut_coverage: GamutCoverage::of_wider(primaries, hdr_primaries),
            hdr_primaries,
            native_size,
            category: category::of(base, &signs),
            fastest_mode: preferred_mode.and_then(|preferred| modes::fastest(&modes, &preferred)),
            diagonal_inches,
            ppi: diagonal_inches.zip(native_size).map(|(inches, pixels)| size::ppi(inches, pixels)),
            vrr_range: refresh::widest(&vrr),
            hdr_ready: hdr_formats.contains(HdrFormats::HDR10)
                && colorimetry.contains(Colorimetry::BT2020_RGB),
            max_bits_per_color: color::max_bits(bits_per_color, hdmi.as_ref(), &blocks),
            srgb_default: base.features.srgb,
            id: identity::id(base, base_serial.as_deref()),
            display_name: name::display_name(base, brand, model.as_deref(), diagonal_inches),
            vendor,
            pnp_id: base.pnp_id,
            model: model.map(Into::into),
            product_code: base.product_code,
            serial_number: base.serial_number,
            serial_text: serial_text.map(str::to_owned),
            serial: identity::shown_serial(base, serial_text, base_serial).map(Into::into),
            year: base.year,
            week: base.week,
            edid_version: base.version,
            gamma: base.gamma.filter(|&gamma| !implausible::is_unset_gamma(gamma)),
            input,
            bits_per_color,
            primaries,
            size_mm,
            modes,
            preferred_mode,
            range_limits: refresh::limits(base),
            vrr,
            hdr_formats,
            luminance: color::luminance(&blocks),
            colorimetry,
            audio,
            speakers: audio::speakers(&blocks),
            hdmi,
            tile,
            non_desktop,
        }
    }
}
