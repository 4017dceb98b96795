"""The card of one display. A monitor chooses its own texts, so they are never taken for markup."""

from collections.abc import Callable, Iterator
from typing import Any, Protocol

import panel_drawings
from gi.repository import Gtk, Pango
from panel_words import ENCODINGS, Properties, explanation, headline, mode_name

STYLE = """
.cards { margin: 15px; }
.card { padding: 18px; border-radius: 12px; background: @theme_base_color; }
.card { box-shadow: 0 0 0 1px alpha(currentColor, .1); }
.dialog-body { margin: 18px; }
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
    "dolby-atmos": "Dolby Atmos", "dts-x": "DTS:X", "tv": "TV",
}  # fmt: skip
ICONS = {
    "tv": "tv-symbolic", "panel": "computer-symbolic", "projector": "x-office-presentation-symbolic",
    "receiver": "audio-speakers-symbolic", "headset": "audio-headset-symbolic",
}  # fmt: skip


class Actions(Protocol):
    def try_edid(self, display: Properties, edid: bytes, options: dict[str, bool]) -> None: ...
    def add_mode(self, display: Properties) -> None: ...
    def remove(self, display: Properties) -> None: ...


def wants(display: Properties) -> list[str]:
    """A badge says what the display offers, and Diagnose says whether the computer can use it."""
    return [want for want, is_offered in (("hdr", display["HdrReady"]), ("vrr", display["VrrRange"])) if is_offered]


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


def button(text: str, action: Callable[[], object], *classes: str) -> Gtk.Button:
    result = Gtk.Button(label=text, valign=Gtk.Align.CENTER)
    result.connect("clicked", lambda _: action())
    for name in classes:
        result.add_css_class(name)
    return result


def mode_table(modes: list[Properties]) -> Gtk.Widget:
    """Each encoding has the most bits per colour that fit."""
    rows = [["", *ENCODINGS.values(), "HDR", "VRR"]]
    for mode in modes:
        depths = [str(mode["encodings"].get(name, "–")) for name in ENCODINGS]
        rows.append([mode_name(mode), *depths, *("✓" if mode[feature] else "–" for feature in ("hdr", "vrr"))])
    grid = Gtk.Grid(column_spacing=18, row_spacing=3, margin_top=8)
    for top, (row, is_usable) in enumerate(zip(rows, [True, *(mode["usable"] for mode in modes)], strict=True)):
        classes = ["small", *["heading"] * (top == 0), *["dim-label"] * (not is_usable)]
        for left, text in enumerate(row):
            grid.attach(Gtk.Label(label=text, xalign=0.5 if left else 0, css_classes=classes), left, top, 1, 1)
    count = sum(mode["usable"] for mode in modes)
    return Gtk.Expander(label=f"{count} of {len(modes)} modes can be used" if modes else "No modes", child=grid)


class Card(Gtk.Box):
    def __init__(self, display: Properties, title: str, largest_mm: int, actions: Actions) -> None:
        super().__init__(orientation=Gtk.Orientation.VERTICAL, spacing=12, css_classes=["card"], width_request=540)
        width, height, refresh, _flags = display["BestMode"]
        self.display, self.actions, self.problems = display, actions, set[tuple[str, str]]()
        inches, coverage = display["DiagonalInches"], display["GamutCoverage"]
        category = "panel" if display["Builtin"] else display["Category"]
        kind = f"{inches:.0f}″ " * bool(inches) + WORDS.get(category, category)
        facts = [kind.strip(), " + ".join(display["Connectors"]) or display["Name"]]
        self.facts = label(" · ".join(filter(None, facts)), "dim-label")
        icon = Gtk.Image(icon_name=ICONS.get(category, "video-display-symbolic"))
        name = box(icon, label(title, "name"), spacing=8)
        summary = box(name, self.facts, is_column=True, spacing=4, hexpand=True, valign=Gtk.Align.CENTER)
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
        self.findings = box(is_column=True, spacing=6, visible=False)
        self.table = box(hexpand=True)
        buttons = box(button("Add a resolution…", lambda: actions.add_mode(display)), spacing=6, valign=Gtk.Align.START)
        if display["Overridden"]:
            buttons.append(button("Remove the override", lambda: actions.remove(display)))
        for child in self.findings, self.table, buttons:
            self.append(child)

    def show_power(self, is_lit: bool) -> None:
        if not is_lit:
            self.facts.set_text(f"{self.facts.get_text()} · no picture")

    def show_modes(self, modes: list[Properties]) -> None:
        self.table.append(mode_table(modes))

    def show_findings(self, findings: list[Properties]) -> None:
        """It is called once for the wants and once for the rest, and some findings are in both replies."""
        for finding in findings:
            if finding["code"] != "no-obstacle" and (finding["code"], finding["reason"]) not in self.problems:
                self.problems.add((finding["code"], finding["reason"]))
                self.findings.append(self.finding_row(finding))
                self.findings.set_visible(True)

    def finding_row(self, finding: Properties) -> Gtk.Widget:
        words = box(label(headline(finding), "heading"), label(explanation(finding), "small"), is_column=True)
        words.set_properties(spacing=3, hexpand=True)
        row = box(words, spacing=12, css_classes=["finding", f"is-{finding['severity']}"])
        fix = finding.get("fix")
        if fix and fix["needs_reboot"]:
            words.append(label("To fix this, run the command below and restart the computer.", "small"))
            words.append(
                label(finding["command"], "small", "monospace", selectable=True, wrap_mode=Pango.WrapMode.WORD_CHAR)
            )
        elif fix:
            edid, options = bytes(fix["edid"]), {"enable": True} if fix["enable"] else {}
            row.append(button("Fix", lambda: self.actions.try_edid(self.display, edid, options), "suggested-action"))
        return row
