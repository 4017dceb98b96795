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

/// These brands have no letters of their own.
const RELABELLERS: [&str; 5] = ["EVGA", "Hanns.G", "Semp", "Terra", "Zowie"];

/// Every brand of our tables, under the letter that it starts with.
static BRANDS: LazyLock<[Vec<&str>; 32]> = LazyLock::new(|| {
    let letters = || b'A'..=b'Z';
    let ids =
        letters().flat_map(|a| letters().flat_map(move |b| letters().map(move |c| [a, b, c])));
    let brands = ids.filter_map(|id| of_letters(&id)).chain(RELABELLERS);
    let mut by_initial = <[Vec<&str>; 32]>::default();
    brands.for_each(|brand| by_initial[initial(brand)].push(brand));
    by_initial
});

/// It is the same in either letter case.
fn initial(word: &str) -> usize {
    word.bytes().next().map_or(0, |letter| usize::from(letter % 32))
}

/// The brand, if we have evidence that it makes displays. Products are often sold with the letters
/// of another company, so a brand that the model's name starts with wins.
pub(super) fn of(pnp_id: PnpId, model: Option<&str>) -> Option<&'static str> {
    let own = of_letters(pnp_id.letters());
    let model = model.unwrap_or_default();
    let (word, rest) = model.split_at(model.find([' ', '-', '_']).unwrap_or(model.len()));
    // A few letters before a hyphen are the start of a part number.
    let may_be_brand = word.len() >= if rest.starts_with('-') { 4 } else { 2 }
        && !word.bytes().any(|byte| byte.is_ascii_digit())
        && !word.eq_ignore_ascii_case(pnp_id.as_str())
        && !own.is_some_and(|own| {
            own.as_bytes()
                .get(..word.len())
                .is_some_and(|it| it.eq_ignore_ascii_case(word.as_bytes()))
        });
    let named = || BRANDS[initial(word)].iter().rfind(|it| it.eq_ignore_ascii_case(word)).copied();
    may_be_brand.then(named).flatten().or(own)
}

fn of_letters(letters: &[u8; 3]) -> Option<&'static str> {
    known(letters).or_else(|| filed_brand::of(letters))
}

/// The name in the PNP registry. Small makers pick their letters freely, so it is often a stranger's.
pub(super) fn registered(pnp_id: PnpId) -> Option<&'static str> {
    let key = pnp_id.letters();
    // Some of these are registered, but they are used by whoever has no letters.
    if FILLERS.contains(&key) || key.iter().all(|letter| *letter == key[0]) {
        return None;
    }
    // The registry marks letters that it has withdrawn.
    REGISTRY.get(pnp_id.as_str()).copied().filter(|name| !name.starts_with("DO NOT USE"))
}

/// The registry has a former name, a legal name, another company or no entry for these ids. The
/// brands come from the model names in real EDIDs, or are well-known makers of displays.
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
        b"BCD" | b"BDS" | b"BGB" | b"BPS" => "Barco",
        b"BIG" => "Bigscreen",
        b"BNQ" => "BenQ",
        b"BNO" => "Bang & Olufsen",
        b"BOE" => "BOE",
        b"BSE" => "Bose",
        b"CDG" => "Christie",
        b"CHD" | b"CHO" => "Changhong",
        b"CHE" => "Acer",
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
        b"FNI" => "Funai",
        b"FUJ" | b"FUS" => "Fujitsu",
        b"GBT" => "Gigabyte",
        b"GGL" => "Google",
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
        b"JDI" => "Japan Display",
        b"JVC" => "JVC",
        b"KTC" | b"SKG" => "KTC",
        b"LCD" | b"TSB" => "Toshiba",
        b"LEN" => "Lenovo",
        b"LGD" | b"LGP" | b"LPL" => "LG Display",
        b"LHC" => "Century Joint",
        b"LNX" => "Linux",
        b"LOE" => "Loewe",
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
        b"NOK" => "Nokia",
        b"NVT" => "Novatek",
        b"ONK" => "Onkyo",
        b"OPS" => "OnePlus",
        b"OVR" => "Oculus",
        b"PHL" => "Philips",
        b"PIO" => "Pioneer",
        b"PKB" => "Packard Bell",
        b"PTS" => "Proview",
        b"PVR" => "Pimax",
        b"RHT" => "Red Hat",
        b"RKU" => "Roku",
        b"RTK" => "Realtek",
        b"SAM" | b"SDC" | b"SEC" => "Samsung",
        b"SEK" => "Seiki",
        b"SHP" => "Sharp",
        b"SKM" => "Teclast",
        b"SKW" | b"SKY" => "Skyworth",
        b"SCE" | b"SNY" => "Sony",
        b"SPT" => "Sceptre",
        b"SPU" => "SIM2",
        b"SUN" => "Sun",
        b"TCL" => "TCL",
        b"TMA" | b"TMX" => "Tianma",
        b"UGD" => "XP-Pen",
        b"VES" => "Vestel",
        b"VIZ" => "Vizio",
        b"VLV" => "Valve",
        b"VRT" => "Varjo",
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
