//! The data block collection (CTA-861-I, section 7.4): which tag means what.

use super::*;
use crate::edid::bytes::Bytes;
use crate::edid::device::DisplayDevice;
use crate::edid::layout::{Layout, kinds, layout};
use crate::edid::timing::{Format, Ycbcr420};
use crate::edid::warning::Warnings;
use crate::edid::{Hex, Oui, Part};

kinds! {
    /// A CTA-861 data block.
    pub enum DataBlock<'a> {
        "audio" => Audio(Audio),
        "video" => Video(Video<'a>),
        "speaker-allocation" => SpeakerAllocation(SpeakerAllocation),
        "vesa-transfer-characteristic" => TransferCharacteristic(TransferCharacteristic),
        "video-format" => VideoFormat(VideoFormat<'a>),
        "video-capability" => VideoCapability(VideoCapability),
        "vesa-display-device" => DisplayDevice(Box<DisplayDevice>),
        "colorimetry" => Colorimetry(ColorimetrySupport),
        "hdr-static-metadata" => HdrStatic(HdrStatic),
        "hdr-dynamic-metadata" => HdrDynamic(HdrDynamic),
        "native-video-resolution" => NativeResolution(NativeResolution),
        "video-format-preference" => FormatPreference(FormatPreference),
        "ycbcr420-video" => Ycbcr420Video(Video<'a>),
        "ycbcr420-capability-map" => Ycbcr420Map(Ycbcr420Map),
        "hdmi-audio" => HdmiAudio(HdmiAudio),
        "room-configuration" => Room(Box<Room>),
        "speaker-location" => SpeakerLocations(SpeakerLocations),
        "infoframe" => InfoFrames(InfoFrames),
        "product-information" => ProductInformation(ProductInformation),
        "displayid-type-7-timing" => Type7Timing(EmbeddedTimings<'a>),
        "displayid-type-8-timings" => Type8Timings(EmbeddedTimings<'a>),
        "displayid-type-10-timings" => Type10Timings(EmbeddedTimings<'a>),
        "hdmi" => Hdmi(Hdmi<'a>),
        "hdmi-forum" => HdmiForum(HdmiForum),
        "hdmi-forum-sink-capability" => HdmiForumSink(HdmiForum),
        "hdmi-forum-extension-override" => ExtensionOverride(ExtensionOverride),
        "hdmi-forum-tone-mapping" => ToneMapping(Box<ToneMapping>),
        "amd-freesync" => Amd(Box<Amd>),
        "nvidia" => Nvidia(Nvidia<'a>),
        "microsoft" => Microsoft(Microsoft),
        "uhd-alliance" => UhdAlliance(UhdAlliance),
        "hdr10-plus" => Hdr10Plus(Hdr10Plus),
        "dolby-vision" => DolbyVision(Box<DolbyVision>),
        "dolby-audio" => DolbyAudio(DolbyAudio),
        "vendor" => Vendor(VendorData<'a>),
        "vendor-video" => VendorVideo(VendorData<'a>),
        "vendor-audio" => VendorAudio(VendorData<'a>),
        "unknown" => Unknown(UnknownData),
        ;
        /// A run of zeros between or after the data blocks.
        "padding" => Padding,
        /// A data block that is too short for its kind. It has a warning.
        "malformed" => Malformed,
    }
}

layout! {
    /// A vendor's data block whose meaning is not public.
    pub struct VendorData<'a> from b needs 3 {
        /// The vendor.
        oui[0..3]: Oui = Oui(b.le()),
        /// The rest.
        data[3..]: Hex<'a> = Hex(b.data),
    }

    /// A data block with a tag that has no meaning yet.
    pub struct UnknownData from b in all {
        /// The tag.
        tag[0]: u32 = b.bits(7, 5),
        /// The extended tag, if the tag is 7.
        extended_tag[1]: Option<u32> = b.present().filter(|_| all.u8() >> 5 == tag::EXTENDED).map(Bytes::num),
    }
}

/// The top three bits of a data block.
pub(crate) mod tag {
    pub const AUDIO: u8 = 1;
    pub const VIDEO: u8 = 2;
    pub const VENDOR: u8 = 3;
    pub const SPEAKERS: u8 = 4;
    pub const EXTENDED: u8 = 7;
}

const DOLBY: u32 = 0x00_d046;

/// Reads the data blocks that fill `rest`. Of one that is cut off, what is there is kept.
pub(crate) fn read_all<'a>(
    mut rest: Bytes<'a>,
    warnings: &mut Warnings,
) -> Vec<Part<'a, DataBlock<'a>>> {
    let mut blocks = Vec::with_capacity(rest.len().min(8));
    while rest.len() > 0 {
        let zeros = rest.data.iter().take_while(|&&byte| byte == 0).count();
        let len = if zeros > 0 { zeros } else { 1 + rest.bits(4, 0) as usize };
        let b = rest.at(0..len);
        let (header_len, content) = DataBlock::read(b);
        let is_usable =
            warnings.check_length(b, len, usize::from(header_len) + content.min_len(), || {
                content.kind()
            });
        let content = if is_usable { content } else { DataBlock::Malformed };
        blocks.push(Part { header_len, ..Part::new(b, content) });
        rest = rest.at(len..);
    }
    blocks
}

impl Part<'_, DataBlock<'_>> {
    /// Whether it has all the bytes that it claims. Drivers skip one that does not.
    pub(crate) fn is_whole(&self) -> bool {
        self.bytes.len() > usize::from(self.bytes[0] & 0x1f)
    }
}

impl<'a> DataBlock<'a> {
    /// The length of the header, and the meaning of what follows it.
    fn read(block: Bytes<'a>) -> (u8, Self) {
        let b = block.at(1..);
        let content = match block.u8() >> 5 {
            0 if block.u8() == 0 => Self::Padding,
            tag::AUDIO => Self::Audio(Audio::read(b)),
            tag::VIDEO => Self::Video(Video::read(b, Ycbcr420::No)),
            tag::VENDOR => return Self::vendor(b),
            tag::SPEAKERS => Self::SpeakerAllocation(SpeakerAllocation::read(b)),
            5 => Self::TransferCharacteristic(TransferCharacteristic::read(b)),
            6 => Self::VideoFormat(VideoFormat::read(b)),
            tag::EXTENDED if b.len() > 0 => return Self::extended(block),
            _ => return (0, Self::Unknown(UnknownData::read(block))),
        };
        (1, content)
    }

    fn vendor(payload: Bytes<'a>) -> (u8, Self) {
        let b = payload.at(3..);
        let content = match payload.bits(23, 0) {
            0x00_0c03 => Self::Hdmi(Hdmi::read(b)),
            0xc4_5dd8 => Self::HdmiForum(HdmiForum::read(b)),
            0x00_001a => Self::Amd(Amd::read(b).into()),
            0x00_044b => Self::Nvidia(Nvidia::read(b)),
            0xca_125c => Self::Microsoft(Microsoft::read(b)),
            0x1a_bbfb => Self::UhdAlliance(UhdAlliance::read(b)),
            _ => return (1, Self::Vendor(VendorData::read(payload))),
        };
        (4, content)
    }

    fn extended(block: Bytes<'a>) -> (u8, Self) {
        let b = block.at(2..);
        let (oui, after_oui) = (b.bits(23, 0), b.at(3..));
        let records =
            |r#type| EmbeddedTimings::read(b, Format::DisplayId { r#type, flags: b.u8() });
        match block.get(1) {
            0 => (2, Self::VideoCapability(VideoCapability::read(b))),
            1 if oui == 0x90_848b => (5, Self::Hdr10Plus(Hdr10Plus::read(after_oui))),
            1 if oui == DOLBY => (5, Self::DolbyVision(DolbyVision::read(after_oui).into())),
            1 => (2, Self::VendorVideo(VendorData::read(b))),
            2 => (2, Self::DisplayDevice(DisplayDevice::read(b).into())),
            5 => (2, Self::Colorimetry(ColorimetrySupport::read(b))),
            6 => (2, Self::HdrStatic(HdrStatic::read(b))),
            7 => (2, Self::HdrDynamic(HdrDynamic::read(b))),
            8 => (2, Self::NativeResolution(NativeResolution::read(b))),
            13 => (2, Self::FormatPreference(FormatPreference::read(b))),
            14 => (2, Self::Ycbcr420Video(Video::read(b, Ycbcr420::Only))),
            15 => (2, Self::Ycbcr420Map(Ycbcr420Map::read(b))),
            17 if oui == DOLBY => (5, Self::DolbyAudio(DolbyAudio::read(after_oui))),
            17 => (2, Self::VendorAudio(VendorData::read(b))),
            18 => (2, Self::HdmiAudio(HdmiAudio::read(b))),
            19 => (2, Self::Room(Room::read(b).into())),
            20 => (2, Self::SpeakerLocations(SpeakerLocations::read(b))),
            32 => (2, Self::InfoFrames(InfoFrames::read(b))),
            33 => (2, Self::ProductInformation(ProductInformation::read(b))),
            34 => (2, Self::Type7Timing(records(7))),
            35 => (2, Self::Type8Timings(EmbeddedTimings::read(b, Format::displayid_codes(b)))),
            42 => (2, Self::Type10Timings(records(10))),
            120 => (2, Self::ExtensionOverride(ExtensionOverride::read(b))),
            // Two reserved bytes give this block the same layout as the vendor block that it
            // replaces.
            121 => (4, Self::HdmiForumSink(HdmiForum::read(b.at(2..)))),
            122 => (2, Self::ToneMapping(ToneMapping::read(b).into())),
            _ => (0, Self::Unknown(UnknownData::read(block))),
        }
    }
}
