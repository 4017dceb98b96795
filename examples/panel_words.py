"""Words a finding from its reason and its details, so that a translation needs only these tables."""

from typing import Any

Properties = dict[str, Any]

FEATURES = {"hdr": "HDR", "vrr": "VRR", "audio": "sound", "10-bit": "10-bit colour"}
ENCODINGS = {"rgb": "RGB", "ycbcr444": "4:4:4", "ycbcr422": "4:2:2", "ycbcr420": "4:2:0"}
# A code is the kind of finding. It also covers the reasons that this panel does not know.
HEADLINES = {
    "twins": "Another display has the same identity",
    "driver-limit": "The driver cannot send {} here",
    "over-limit": "This input is too limited for {}",
    "not-offered": "This input does not offer {}",
    "not-listed": "The computer does not offer {}",
    "not-in-use": "The desktop does not use all of this display",
    "only-420": "The best mode has reduced colour",
    "dropped-modes": "Some modes are not available",
    "hidden-hdr": "Most desktops will not find this display's HDR",
    "missing-tile": "This display needs another cable",
    "flapping": "This display keeps dropping out",
    "no-modes": "This display gets no picture",
    "may-be-stale": "This information may be out of date",
}
# These are for reasons and for remarks alike.
SENTENCES = {
    "twins": "Both are called {id}, so their settings may be mixed up.",
    "flapping": "It was lost {recent_losses} times in {period_minutes} minutes.",
    "missing-tiles": "It shows {mode} as {tiles} parts, and each needs a cable.",
    "dropped-modes": "The driver leaves out {modes}.",
    "only-420": "{mode} works only as 4:2:0, which blurs small coloured text.",
    "output-off": "This output is turned off.",
    "input-clock": "{mode} needs {tmds_clock_khz} as {encoding} with {bits} bits, and HDMI stops at {max_clock_khz}.",
    "dvi-clock": "{mode} needs {pixel_clock_khz}, and this port runs as DVI, which stops at {max_clock_khz}.",
    "driver-clock": "{mode} needs {pixel_clock_khz}, and {driver} stops at {max_clock_khz} on HDMI.",
    "frl-off": "{mode} needs HDMI 2.1, which {driver} has turned off.",
    "frl-switch": "From Linux {since_kernel} on, the kernel parameter {parameter} turns HDMI 2.1 on.",
    "hdr-in-displayid": "The display describes its HDR in a place where desktops do not look.",
    "no-bt2020": "The display does not name the colour space that HDR needs.",
    "no-vrr-on-link": "{driver} has no VRR on {link}.",
    "no-vrr-on-dock": "{driver} has no VRR behind a dock.",
    "vrr-not-found": "{driver} does not understand how this display describes its VRR.",
    "outside-vrr-range": "VRR works from {min_hz} to {max_hz} Hz, and {mode} is outside that.",
    "slow-link": "The port or the cable is probably too slow.",
    "slow-dock": "The dock is probably too slow.",
    "bad-checksum": "Part {block} of the display's description is damaged.",
    "nearest": "You can have {nearest_modes}.",
}


def mode_name(mode: Properties) -> str:
    size = f"{mode['width']} × {mode['height']}{'i' if mode['interlaced'] else ''}"
    return f"{size} at {mode['refresh_hz']:.4g} Hz" if "refresh_hz" in mode else size


def spelled(key: str, value: Any) -> Any:
    if key.endswith("_khz"):
        return f"{value / 1000:.0f} MHz"
    if key.endswith("mode"):
        return mode_name(value)
    if key.endswith("modes"):
        return " or ".join(map(mode_name, value[:4]))
    return ENCODINGS[value] if key == "encoding" else value


def headline(finding: Properties) -> str:
    details, want = finding["details"], finding.get("want", "")
    subject = FEATURES.get(want) or (mode_name(details["mode"]) if "mode" in details else want)
    return HEADLINES.get(finding["code"], "This display has a problem").format(subject)


def explanation(finding: Properties) -> str:
    details = {key: spelled(key, value) for key, value in finding["details"].items()}
    names = [name for name in (finding["reason"], *details.get("remarks", [])) if name in SENTENCES]
    sentences = [SENTENCES[name].format_map(details) for name in names] or [f"Its code is {finding['reason']}."]
    return " ".join(sentences + ["This is an estimate."] * (finding["basis"] == "driver-table"))
