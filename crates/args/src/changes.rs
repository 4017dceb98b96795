//! The flags that change an EDID.

use std::ffi::OsString;

use clap::ValueHint;
use edidd_codec::edit::{ModePattern, NewAudio, NewMode, Setting};

use super::values::{bits, cec_address, luminance, megahertz, primaries, range, size};

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Changes")]
pub struct Changes {
    /// Add a custom resolution or refresh rate, written as 2560x1440@75, as 1080p60, or as a
    /// modeline in quotes. The timing is computed by CVT unless you append a suffix: :rb, :rb2 or
    /// :rb3 for reduced blanking, :gtf for GTF, :std for the standard timing, :same for the
    /// monitor's own blanking, or :420 for YCbCr 4:2:0 only
    #[arg(long, value_name = "MODE")]
    pub add_mode: Vec<NewMode>,
    /// Remove the modes that match WxH, WxH@HZ or WxHi@HZ, or a rate such as 144hz
    #[arg(long, value_name = "MODE", value_parser = ModePattern::or_rate)]
    pub remove_mode: Vec<ModePattern>,
    /// Remove every mode that is larger or faster than this, such as 1080p60
    #[arg(long, value_name = "MODE", value_parser = ModePattern::or_rate)]
    pub max_mode: Option<ModePattern>,
    /// Make a listed or added mode the preferred one
    #[arg(long, value_name = "MODE")]
    pub prefer_mode: Option<ModePattern>,
    /// Remove the two-byte standard timings
    #[arg(long)]
    pub clear_standard_timings: bool,
    /// Set the monitor's name, which may have up to 13 characters
    #[arg(long, value_name = "TEXT")]
    pub name: Option<String>,
    /// Set the serial number, which may have up to 13 characters
    #[arg(long, value_name = "TEXT")]
    pub serial: Option<String>,
    /// Set the size of the picture in millimetres, such as 597x336
    #[arg(long, value_name = "WxH", value_parser = size)]
    pub size: Option<[u32; 2]>,
    /// Set the range of refresh rates in hertz, such as 48-144
    #[arg(long, value_name = "MIN-MAX", value_parser = range)]
    pub refresh_range: Option<[u32; 2]>,
    /// Set the HDMI physical address that CEC uses, such as 2.0.0.0
    #[arg(long, value_name = "A.B.C.D", value_parser = cec_address)]
    pub cec_address: Option<[u8; 4]>,
    /// Remove all audio formats
    #[arg(long)]
    pub no_audio: bool,
    /// Remove all HDR formats
    #[arg(long)]
    pub no_hdr: bool,
    /// Remove HDMI's 3D formats, with which NVIDIA's driver sends no HDR
    #[arg(long = "no-3d")]
    pub no_3d: bool,
    /// Remove YCbCr, so that the computer sends RGB
    #[arg(long)]
    pub no_ycbcr: bool,
    /// Set HDMI's highest TMDS clock in MHz, up to 600
    #[arg(long, value_name = "MHZ", value_parser = megahertz)]
    pub max_tmds: Option<u32>,
    /// Set or add the range of variable refresh rates (VRR, FreeSync) in hertz, such as 48-144
    #[arg(long, value_name = "MIN-MAX", value_parser = range)]
    pub vrr_range: Option<[u32; 2]>,
    /// Remove the variable refresh rate from every block that states one
    #[arg(long, conflicts_with = "vrr_range")]
    pub no_vrr: bool,
    /// Add HDR10, with BT.2020 and 10 bits per color
    #[arg(long)]
    pub add_hdr: bool,
    /// Set the peak, average and black luminance in nits, such as 1000,400,0.05
    #[arg(long, value_name = "PEAK,AVERAGE,BLACK", value_parser = luminance)]
    pub luminance: Option<[f64; 3]>,
    /// Add an audio format with its number of channels, such as ac-3:6 or lpcm:8
    #[arg(long, value_name = "FORMAT:CHANNELS")]
    pub add_audio: Vec<NewAudio>,
    /// Copy all audio formats and speakers from this file or monitor
    #[arg(long, value_name = "TARGET", value_hint = ValueHint::FilePath)]
    pub copy_audio: Option<OsString>,
    /// Widen the range limits and the TMDS limit so that the added modes fit
    #[arg(long)]
    pub fit_limits: bool,
    /// Remove the blocks, descriptors or data blocks of a kind, as `decode` names it, or the `damaged` ones
    #[arg(long, value_name = "KIND")]
    pub remove_block: Vec<String>,
    /// Remove the serial numbers and everything else that identifies this unit, so that the EDID is
    /// safe to post
    #[arg(long)]
    pub hide_serial: bool,
    /// Set the greatest color depth in bits: 6, 8, 10, 12 or 16
    #[arg(long, value_name = "BITS", value_parser = bits)]
    pub bits_per_color: Option<u32>,
    /// Set the gamut: srgb, dci-p3, bt2020, or the x and y coordinates of red, green, blue and white
    #[arg(long, value_name = "GAMUT", value_parser = primaries)]
    pub primaries: Option<[f64; 8]>,
    /// Add an HDMI block, without which an HDMI port runs as DVI
    #[arg(long)]
    pub add_hdmi: bool,
    /// Mark the display as a VR headset, so that desktops do not use it as a screen
    #[arg(long)]
    pub headset: bool,
    /// Set any field that `decode --json` shows, such as base.product_code=4660
    #[arg(long, value_name = "KIND.FIELD=VALUE")]
    pub set: Vec<Setting>,
}
