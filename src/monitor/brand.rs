//! Finds the brand for a three-letter PNP id.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::filed_brand;
use crate::edid::PnpId;

/// Firmware ships with these default ids. One letter repeated three times is a default too.
const FILLERS: [&[u8; 3]; 7] = [b"ABC", b"DEF", b"NON", b"NUL", b"OEM", b"UNK", b"XYZ"];

/// The crate's own lookup compares its 2,500 entries one by one.
static REGISTRY: LazyLock<HashMap<&str, &str>> =
    LazyLock::new(|| pnpid::ALL_COMPANIES.iter().rev().copied().collect());

/// The brand that people know, else the name in the PNP registry.
pub(super) fn of(pnp_id: PnpId) -> Option<&'static str> {
    let key = pnp_id.letters();
    // Some of these are registered, but they are used by whoever has no letters.
    if FILLERS.contains(&key) || key.iter().all(|letter| *letter == key[0]) {
        return None;
    }
    known(key).or_else(|| filed_brand::of(key)).or_else(|| {
        // The registry marks letters that it has withdrawn.
        REGISTRY.get(pnp_id.as_str()).copied().filter(|name| !name.starts_with("DO NOT USE"))
    })
}

/// These ids need our own table, because the registry has a former name, a legal name, another
/// company or no entry. The brands come from the model names in real EDIDs.
#[rustfmt::skip]
fn known(pnp_id: &[u8; 3]) -> Option<&'static str> {
    Some(match pnp_id {
        b"ACI" | b"AUS" => "ASUS",
        b"ACR" => "Acer",
        b"AIC" => "AG Neovo",
        b"AOC" => "AOC",
        b"AOP" => "AOpen",
        b"APP" => "Apple",
        b"ASR" => "ASRock",
        b"AUO" => "AUO",
        b"AVX" => "AVerMedia",
        b"BBK" => "BBK",
        b"BBY" => "Insignia",
        b"BNQ" => "BenQ",
        b"BOE" => "BOE",
        b"BSE" => "Bose",
        b"CHD" | b"CHO" => "Changhong",
        b"CHR" => "Chrontel",
        b"CMN" => "Innolux",
        b"CMO" => "Chi Mei",
        b"CPQ" => "Compaq",
        b"CPT" => "Chunghwa",
        b"CRM" => "Corsair",
        b"CSO" | b"CSW" => "CSOT",
        b"CVT" => "CVTE",
        b"DEL" => "Dell",
        b"DLM" => "DisplayLink",
        b"DON" => "Denon",
        b"EDO" => "Everdisplay",
        b"EIZ" | b"ENC" => "EIZO",
        b"ELE" => "Element",
        b"ELO" => "Elo",
        b"EMA" => "eMachines",
        b"ENV" | b"EPI" => "Envision",
        b"EVE" => "Eve",
        b"FUJ" | b"FUS" => "Fujitsu",
        b"GBT" => "Gigabyte",
        b"GRU" => "Grundig",
        b"GSM" => "LG",
        b"GWY" => "Gateway",
        b"HAI" => "Haier",
        b"HAT" => "Huion",
        b"HEC" => "Hisense",
        b"HIT" | b"HTC" => "Hitachi",
        b"HKC" => "HKC",
        b"HPN" | b"HWP" => "HP",
        b"HSD" => "HannStar",
        b"HSP" => "Hannspree",
        b"HVR" => "HTC",
        b"HWV" => "Huawei",
        b"IBM" => "IBM",
        b"IGM" => "Videoseven",
        b"INV" => "Invecas",
        b"IOD" => "I-O Data",
        b"IVM" => "iiyama",
        b"IVO" => "InfoVision",
        b"KTC" | b"SKG" => "KTC",
        b"LCD" | b"TSB" => "Toshiba",
        b"LEN" => "Lenovo",
        b"LGD" | b"LGP" | b"LPL" => "LG Display",
        b"LHC" => "Century Joint",
        b"LNX" => "Linux",
        b"LTM" => "Lontium",
        b"MAX" => "Belinea",
        b"MED" => "Medion",
        b"MEI" => "Panasonic",
        b"MEL" => "Mitsubishi",
        b"MJI" => "Marantz",
        b"MSI" => "MSI",
        b"MST" => "MStar",
        b"NCP" => "Panda",
        b"NEC" => "NEC",
        b"NVT" => "Novatek",
        b"ONK" => "Onkyo",
        b"OPS" => "OnePlus",
        b"OVR" => "Oculus",
        b"PHL" => "Philips",
        b"PIO" => "Pioneer",
        b"PKB" => "Packard Bell",
        b"PTS" => "Proview",
        b"RHT" => "Red Hat",
        b"RKU" => "Roku",
        b"RTK" => "Realtek",
        b"SAM" | b"SDC" | b"SEC" => "Samsung",
        b"SEK" => "Seiki",
        b"SHP" => "Sharp",
        b"SKM" => "Teclast",
        b"SKY" => "Skyworth",
        b"SCE" | b"SNY" => "Sony",
        b"SPT" => "Sceptre",
        b"SUN" => "Sun",
        b"TCL" => "TCL",
        b"TMA" | b"TMX" => "Tianma",
        b"UGD" => "XP-Pen",
        b"VES" => "Vestel",
        b"VIZ" => "Vizio",
        b"VLV" => "Valve",
        b"VSC" => "ViewSonic",
        b"VXN" => "Visionox",
        b"WAC" => "Wacom",
        b"WDE" | b"WDT" => "Westinghouse",
        b"WOR" => "Wortmann",
        b"XMD" | b"XMI" => "Xiaomi",
        b"YMH" => "Yamaha",
        _ => return None,
    })
}
