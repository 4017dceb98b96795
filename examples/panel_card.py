"""The card of one display. A monitor chooses its own texts, so they are never taken for markup."""

from collections.abc import Iterator
from itertools import chain, repeat
from typing import Any

import panel_drawings
from gi.repository import Gtk, Pango

Properties = dict[str, Any]

STYLE = """
.cards { margin: 15px; }
.card { padding: 18px; border-radius: 12px; background: @theme_base_color; }
.card { box-shadow: 0 0 0 1px alpha(currentColor, .1); }
.name { font-size: 1.3em; font-weight: bold; }
.mode { font-size: 1.1em; }
.small { font-size: .9em; }
.badge { padding: 3px 10px; border-radius: 99px; font-size: .85em; font-weight: bold; }
.hdr { background: alpha(#ff7800, .25); }
.vrr { background: alpha(#2ec27e, .25); }
.audio { background: alpha(#9141ac, .25); }
.plain { background: alpha(currentColor, .1); }
.finding { padding: 10px 12px; border-radius: 8px; background: alpha(currentColor, .05); }
.finding.is-warning { background: alpha(#e5a50a, .16); }
.finding.is-error { background: alpha(#e01b24, .12); }
"""
WORDS = {
    "hdr10": "HDR10", "hlg": "HLG", "hdr10-plus": "HDR10+", "dolby-vision": "Dolby Vision",
    "dolby-atmos": "Dolby Atmos", "dts-x": "DTS:X",
}  # fmt: skip
# A finding's code never changes, so a panel can give it a headline in its own words and language.
HEADLINES = {
    "twins": "Another display has the same identity",
    "driver-limit": "The driver cannot send {} here",
    "over-limit": "This input is too limited for {}",
    "not-listed": "The computer does not offer {}",
    "dropped-modes": "Some modes are not available",
    "hidden-hdr": "Most desktops will not find this display's HDR",
    "missing-tile": "This display needs another cable",
    "flapping": "This display keeps dropping out",
    "no-modes": "This display gets no picture",
    "may-be-stale": "This information may be out of date",
}


def wants(display: Properties) -> dict[str, str]:
    """A badge says what the display offers, and Diagnose says whether the computer can use it."""
    width, height, refresh, _flags = display["BestMode"]
    offers = [
        (width, f"{width}x{height}@{refresh:.0f}", f"{width} × {height} at {refresh:.0f} Hz"),
        (display["HdrReady"], "hdr", "HDR"),
        (display["VrrRange"], "vrr", "VRR"),
    ]
    return {want: words for is_offered, want, words in offers if is_offered}


def badges(display: Properties) -> Iterator[tuple[str, str]]:
    yield from ((WORDS.get(name, name), "hdr") for name in display["HdrFormats"])
    if display["VrrRange"]:
        yield "VRR {min_hz}–{max_hz} Hz".format_map(display["VrrRange"]), "vrr"
    objects = dict.fromkeys(name for entry in display["Audio"] for name in entry["object_formats"])
    yield from ((WORDS.get(name, name), "audio") for name in objects)
    if display["Audio"] and not objects:
        yield "Audio", "audio"
    if display["MaxBitsPerColor"] > 8:
        yield f"{display['MaxBitsPerColor']}-bit", "plain"


def label(text: str, *classes: str, **options: Any) -> Gtk.Label:
    return Gtk.Label(label=text, xalign=0, css_classes=classes, wrap=True, max_width_chars=30, **options)


def box(*children: Gtk.Widget, is_column: bool = False, **options: Any) -> Gtk.Box:
    result = Gtk.Box(orientation=Gtk.Orientation.VERTICAL if is_column else Gtk.Orientation.HORIZONTAL, **options)
    for child in children:
        result.append(child)
    return result


def finding_row(finding: Properties, subject: str) -> Gtk.Widget:
    message = finding["message"][0].upper() + finding["message"][1:] + "."
    if finding["basis"] == "driver-table":
        message += " This is an estimate."
    details = box(label(message, "small"), label(finding["advice"], "small"), is_column=True, spacing=6, margin_top=8)
    if "command" in finding:
        details.append(
            label(finding["command"], "small", "monospace", selectable=True, wrap_mode=Pango.WrapMode.WORD_CHAR)
        )
    headline = Gtk.Label(
        label=HEADLINES.get(finding["code"], "").format(subject) or message,
        ellipsize=Pango.EllipsizeMode.END,
        max_width_chars=48,
    )
    return Gtk.Expander(label_widget=headline, child=details, css_classes=["finding", f"is-{finding['severity']}"])


class Card(Gtk.Box):
    def __init__(self, display: Properties, title: str, largest_mm: int) -> None:
        super().__init__(orientation=Gtk.Orientation.VERTICAL, spacing=12, css_classes=["card"], width_request=540)
        width, height, refresh, _flags = display["BestMode"]
        self.wants = wants(display)
        inches, coverage = display["DiagonalInches"], display["GamutCoverage"]
        facts = [f"{inches:.0f}″" if inches else "", " + ".join(display["Connectors"]) or display["Name"]]
        self.facts = label(" · ".join(filter(None, facts)), "dim-label")
        summary = box(
            label(title, "name"), self.facts, is_column=True, spacing=4, hexpand=True, valign=Gtk.Align.CENTER
        )
        if width:
            summary.append(label(f"{width} × {height} at {refresh:.0f} Hz", "mode", margin_top=6))
        top = box(panel_drawings.screen(display, largest_mm), summary, spacing=18)
        if coverage:
            caption = Gtk.Label(css_classes=["small", "dim-label"], justify=Gtk.Justification.CENTER)
            caption.set_text("{srgb:.0%} sRGB\n{dci_p3:.0%} DCI-P3".format_map(coverage))
            top.append(box(panel_drawings.gamut(display["Primaries"]), caption, is_column=True, spacing=2))
        self.append(top)
        pills = [Gtk.Label(label=text, css_classes=["badge", kind]) for text, kind in badges(display)]
        self.append(box(*pills, spacing=6, visible=bool(pills)))

    def show_power(self, is_lit: bool) -> None:
        if not is_lit:
            self.facts.set_text(f"{self.facts.get_text()} · no picture")

    def show_findings(self, findings: list[Properties]) -> None:
        """The answers to the wants come first, in their order."""
        subjects = chain(self.wants.values(), repeat("its best mode"))
        rows = [
            finding_row(*pair) for pair in zip(findings, subjects, strict=False) if pair[0]["code"] != "no-obstacle"
        ]
        self.append(box(*rows, is_column=True, spacing=6) if rows else label("✓ No problem was found", "dim-label"))
