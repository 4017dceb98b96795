//! Which DisplayID tag means what. Layouts here count from the tag, as the standard does.

use super::*;
use crate::edid::bytes::Bytes;
use crate::edid::layout::{Layout, kinds, layout};
use crate::edid::timing::{Format, Source, Timings};
use crate::edid::warning::Warnings;
use crate::edid::{Oui, Part, cta};

/// The tag, the revision and the length.
pub(crate) const DATA_HEADER_LEN: usize = 3;

kinds! {
    /// A DisplayID data block.
    pub enum DataBlock<'a> {
        "product" => Product(Product),
        "display-parameters" => Parameters(Parameters),
        "display-parameters-2" => Parameters2(Box<Parameters2>),
        "color-characteristics" => Color(ColorCharacteristics),
        "timings" => Timings(TimingBlock<'a>),
        "timing-range" => TimingRange(TimingRange),
        "dynamic-timing-range" => DynamicRange(DynamicRange),
        "adaptive-sync" => AdaptiveSync(AdaptiveSync),
        "serial" => Serial(TextBlock),
        "text" => Text(TextBlock),
        "display-device" => Device(Box<Device>),
        "power-sequence" => PowerSequence(PowerSequence),
        "transfer-characteristics" => Transfer(TransferCurves),
        "display-interface" => Interface(Box<DisplayInterface>),
        "interface-features" => InterfaceFeatures(Box<InterfaceFeatures>),
        "stereo-interface" => Stereo(StereoInterface),
        "tiled-topology" => Tile(Box<TiledTopology>),
        "container-id" => ContainerId(ContainerId),
        "brightness-range" => BrightnessRange(BrightnessRange),
        "vesa" => Vesa(Vesa),
        "apple" => Apple(Apple<'a>),
        "vendor" => Vendor(VendorBlock<'a>),
        "cta" => Cta(CtaBlocks<'a>),
        "unknown" => Unknown(UnknownBlock),
        ;
        /// The optics of a headset, kept as hex.
        "headset" => Headset,
        /// A layer of a headset, kept as hex.
        "headset-layer" => HeadsetLayer,
        /// A data block that is too short for its kind. It has a warning.
        "malformed" => Malformed,
    }
}

layout! {
    /// Timings of any of DisplayID's types.
    pub struct TimingBlock<'a> from b with (format: Format) {
        /// The encoding, which the tag gives.
        encoding[0]: TimingEncoding = TimingEncoding(b.num()),
        /// Whether timings of type VII may be passed through compressed.
        dsc_passthrough[0..2]: bool = b.u8() == tag::TYPE_7 && b.bits(10, 8) >= 1 && b.bit(11),
        /// The timings.
        timings[3..]: Timings<'a> = Timings::new(b, format),
    }

    /// CTA-861 data blocks inside a DisplayID one.
    pub struct CtaBlocks<'a> from b with (warnings: &mut Warnings) {
        /// The data blocks.
        data_blocks[3..]: Vec<Part<'a, cta::DataBlock<'a>>> = cta::read_all(b, warnings),
    }

    /// A data block with a tag that has no meaning yet.
    pub struct UnknownBlock from b {
        /// The tag.
        tag[0]: u32 = b.num(),
    }
}

codes! {
    /// An encoding of timings, by its tag.
    pub struct TimingEncoding {
        0x03: "type-1", 0x04: "type-2", 0x05: "type-3", 0x06: "type-4", 0x07: "dmt-bitmap",
        0x08: "vic-bitmap", 0x11: "type-5", 0x13: "type-6", 0x22: "type-7", 0x23: "type-8",
        0x24: "type-9", 0x2a: "type-10",
    }
}

pub(crate) mod tag {
    pub const PRODUCT: u8 = 0x00;
    pub const PARAMETERS: u8 = 0x01;
    pub const INTERFACE: u8 = 0x0f;
    pub const TYPE_1: u8 = 0x03;
    pub const TYPE_7: u8 = 0x22;
}

pub(crate) fn read_all<'a>(
    mut rest: Bytes<'a>,
    warnings: &mut Warnings,
) -> Vec<Part<'a, DataBlock<'a>>> {
    let mut blocks = Vec::new();
    // Zeros fill the section, and would read as an empty product block.
    while rest.get(0) != 0 || rest.get(2) != 0 {
        let len = DATA_HEADER_LEN + usize::from(rest.get(2));
        let b = rest.at(0..len);
        let content = DataBlock::read(b, warnings);
        let is_usable =
            warnings
                .check_length(b, len, content.min_len().max(DATA_HEADER_LEN), || content.kind());
        blocks.push(Part::new(b, if is_usable { content } else { DataBlock::Malformed }));
        rest = rest.at(len..);
    }
    blocks
}

impl<'a> DataBlock<'a> {
    /// Real sections mix the tags of both versions. The two sets of tags do not overlap, so both
    /// are accepted.
    fn read(b: Bytes<'a>, warnings: &mut Warnings) -> Self {
        let timings = |format| Self::Timings(TimingBlock::read(b, format));
        let records = |r#type| timings(Format::DisplayId { r#type, flags: b.get(1) });
        match b.u8() {
            tag::PRODUCT | 0x20 => Self::Product(Product::read(b)),
            tag::PARAMETERS => Self::Parameters(Parameters::read(b)),
            0x02 => Self::Color(ColorCharacteristics::read(b)),
            tag::TYPE_1 => records(1),
            0x04 => records(2),
            0x05 => records(3),
            0x06 | 0x23 => timings(Format::displayid_codes(b.at(1))),
            0x07 => timings(Format::Bitmap(Source::Dmt)),
            0x08 => timings(Format::Bitmap(Source::Vic)),
            0x09 => Self::TimingRange(TimingRange::read(b)),
            0x0a => Self::Serial(TextBlock::read(b)),
            0x0b => Self::Text(TextBlock::read(b)),
            0x0c => Self::Device(Device::read(b).into()),
            0x0d => Self::PowerSequence(PowerSequence::read(b)),
            0x0e => Self::Transfer(TransferCurves::read(b)),
            tag::INTERFACE => Self::Interface(DisplayInterface::read(b).into()),
            0x10 | 0x27 => Self::Stereo(StereoInterface::read(b)),
            0x11 => records(5),
            0x12 | 0x28 => Self::Tile(TiledTopology::read(b).into()),
            0x13 => records(6),
            0x21 => Self::Parameters2(Parameters2::read(b).into()),
            tag::TYPE_7 => records(7),
            0x24 => records(9),
            0x25 => Self::DynamicRange(DynamicRange::read(b)),
            0x26 => Self::InterfaceFeatures(InterfaceFeatures::read(b).into()),
            0x29 => Self::ContainerId(ContainerId::read(b)),
            0x2a => records(10),
            0x2b => Self::AdaptiveSync(AdaptiveSync::read(b)),
            0x2c => Self::Headset,
            0x2d => Self::HeadsetLayer,
            0x2e => Self::BrightnessRange(BrightnessRange::read(b)),
            0x7e | 0x7f => match (b.u8(), Oui::from_be(b.at(3..))) {
                (0x7e, Oui(0x3a_0292)) => Self::Vesa(Vesa::read(b)),
                // Most of Apple's displays store the number backward.
                (0x7f, Oui(0x00_10fa | 0xfa_1000)) => Self::Apple(Apple::read(b)),
                _ => Self::Vendor(VendorBlock::read(b)),
            },
            0x81 => Self::Cta(CtaBlocks::read(b, warnings)),
            _ => Self::Unknown(UnknownBlock::read(b)),
        }
    }
}
