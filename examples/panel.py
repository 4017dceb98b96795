#!/usr/bin/python3
"""A settings panel that uses nothing but the D-Bus API. It prints its list at each change."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

import gi

gi.require_version("Gtk", "4.0")
from gi.repository import Gio, GLib, Gtk  # noqa: E402

NAME = "org.edidd.Edid1"
CONNECTOR = f"{NAME}.Connector"
SRGB = [(0.64, 0.33), (0.30, 0.60), (0.15, 0.06)]
DCI_P3 = [(0.68, 0.32), (0.265, 0.69), (0.15, 0.06)]
# The CIE 1931 spectral colours at 380, then from 460 to 620, and at 700 nm.
SPECTRUM = [
    (0.174, 0.005), (0.144, 0.030), (0.124, 0.058), (0.091, 0.133), (0.045, 0.295), (0.008, 0.538),
    (0.004, 0.655), (0.014, 0.750), (0.039, 0.812), (0.074, 0.834), (0.114, 0.826), (0.155, 0.806),
    (0.230, 0.754), (0.302, 0.692), (0.373, 0.624), (0.513, 0.487), (0.692, 0.308), (0.735, 0.265),
]  # fmt: skip

WORDS = {
    "hdr10": "HDR10", "hlg": "HLG", "hdr10-plus": "HDR10+", "dolby-vision": "Dolby Vision",
    "lpcm": "PCM", "ac-3": "Dolby Digital", "e-ac-3": "Dolby Digital Plus", "mat": "Dolby TrueHD",
    "ac-4": "Dolby AC-4", "wma-pro": "WMA Pro", "mpeg-h-3d": "MPEG-H 3D Audio", "lpcm-3d": "3D PCM",
}  # fmt: skip
INTERLACED = 1

Properties = dict[str, Any]


def properties(connector: Gio.DBusObject) -> Properties:
    """Those of all the object's interfaces. The proxies keep them up to date."""
    cached = {
        name: proxy.get_cached_property(name).unpack()
        for proxy in connector.get_interfaces()
        for name in proxy.get_cached_property_names()
    }
    return cached | {"Lit": is_lit(connector)} if "Id" in cached else cached


def is_lit(connector: Gio.DBusObject) -> bool | None:
    """No signal tells of this, so it is asked for. The connector or the daemon may have gone meanwhile."""
    proxy = connector.get_interface(CONNECTOR)
    try:
        return proxy and bool(proxy.call_sync("IsLit", None, Gio.DBusCallFlags.NO_AUTO_START, 1000, None)[0])
    except GLib.Error:
        return None


def tab_names(monitors: list[Properties]) -> list[str]:
    """Twins are told apart by their connectors."""
    counts = Counter(monitor["DisplayName"] for monitor in monitors)
    several_cards = len({monitor["Card"] for monitor in monitors}) > 1

    def name(monitor: Properties) -> str:
        connector = f"{monitor['Card']}-{monitor['Name']}" if several_cards else monitor["Name"]
        own: str = monitor["DisplayName"]
        return f"{own} ({connector})" if counts[own] > 1 else own

    return [name(monitor) for monitor in monitors]


def words(tokens: Iterable[str]) -> str:
    """The names that are not in the table are acronyms, such as DTS-HD."""
    return ", ".join(dict.fromkeys(WORDS.get(token, token.upper()) for token in tokens))


def details(monitor: Properties) -> Iterator[tuple[str, str]]:
    width, height, refresh, _flags = monitor["FastestMode"]
    inches, vrr = monitor["DiagonalInches"], monitor["VrrRange"]
    yield "Connector", monitor["Name"]
    yield "Picture", {True: "On", False: "Off", None: ""}[monitor["Lit"]]
    yield "Disconnects", str(monitor["Disconnects"])
    yield "Serial", monitor["Serial"]
    yield "Size", f"{inches:.1f} inches" if inches else ""
    yield "Best mode", f"{width} × {height} at {refresh:.4g} Hz" if width else ""
    yield "Variable refresh", "{min_hz}–{max_hz} Hz".format_map(vrr) if vrr else ""
    yield "HDR", words(monitor["HdrFormats"])
    yield "Audio", words(audio["format"] for audio in monitor["Audio"])
    for severity, _code, message in monitor["Warnings"]:
        yield severity.capitalize(), message[0].upper() + message[1:]


def modes(monitor: Properties) -> Gtk.Widget:
    rates: dict[str, list[str]] = {}
    for width, height, refresh, flags in monitor["Modes"]:
        size = f"{width} × {height}" + (" interlaced" if flags & INTERLACED else "")
        rates.setdefault(size, []).append(f"{refresh:.4g}")
    lines = (f"{size} at {', '.join(dict.fromkeys(each))} Hz" for size, each in rates.items())
    label = Gtk.Label(label="\n".join(lines), xalign=0, yalign=0, wrap=True)
    return Gtk.ScrolledWindow(child=label, hexpand=True, vexpand=True)


def gamut(primaries: Properties) -> Gtk.Widget:
    own = [primaries[colour] for colour in ("red", "green", "blue")]

    def draw(area: Gtk.DrawingArea, canvas: Any, width: int, height: int) -> None:
        # The theme's colour for text shows on its background, light or dark.
        text = area.get_style_context().get_color()
        shapes = [
            ("", SPECTRUM, (0.6, 0.6, 0.6), 0.15),
            ("sRGB", SRGB, (text.red, text.green, text.blue), 0.0),
            ("DCI-P3", DCI_P3, (0.9, 0.45, 0.1), 0.0),
            ("This monitor", own, (0.2, 0.5, 0.9), 0.3),
        ]
        scale = min(width / 0.9, height / 0.86)
        canvas.set_font_size(13)
        for row, (name, corners, colour, fill) in enumerate(shapes):
            for x, y in corners:
                canvas.line_to(2 + x * scale, (0.86 - y) * scale)
            canvas.close_path()
            canvas.set_source_rgba(*colour, fill)
            canvas.fill_preserve()
            canvas.set_source_rgb(*colour)
            canvas.stroke()
            canvas.move_to(0.6 * scale, 20 * row)
            canvas.show_text(name)
            canvas.new_path()

    area = Gtk.DrawingArea(content_width=300, content_height=240, vexpand=True)
    area.set_draw_func(draw)
    return area


def page(monitor: Properties) -> Gtk.Widget:
    """The monitor chose these texts, so they go in as `label` and never as markup."""
    grid = Gtk.Grid(row_spacing=6, column_spacing=18, hexpand=True)
    grid.set_properties(margin_top=18, margin_bottom=18, margin_start=24, margin_end=24)
    grid.attach(Gtk.Label(label=monitor["DisplayName"], xalign=0, css_classes=["title-2"]), 0, 0, 2, 1)
    rows = [(name, value) for name, value in details(monitor) if value]
    for row, (name, value) in enumerate(rows, 1):
        grid.attach(Gtk.Label(label=name, xalign=0, yalign=0, css_classes=["dim-label"]), 0, row, 1, 1)
        grid.attach(Gtk.Label(label=value, xalign=0, hexpand=True, wrap=True), 1, row, 1, 1)
    below = Gtk.Box(spacing=18, margin_top=12)
    below.append(modes(monitor))
    if monitor["Primaries"]:
        below.append(gamut(monitor["Primaries"]))
    grid.attach(below, 0, len(rows) + 1, 2, 1)
    return grid


class Panel(Gtk.ApplicationWindow):
    def __init__(self, application: Gtk.Application) -> None:
        super().__init__(application=application, title="Displays", default_width=900, default_height=560)
        self.pages = Gtk.Notebook(tab_pos=Gtk.PositionType.LEFT, show_border=False)
        self.ports: list[str] = []
        self.notice = Gtk.Label(hexpand=True, wrap=True)
        layout = Gtk.Box()
        layout.append(self.pages)
        layout.append(self.notice)
        self.set_child(layout)
        self.present()
        try:
            # It mirrors the daemon's objects, and does so again after a restart.
            self.objects = Gio.DBusObjectManagerClient.new_for_bus_sync(
                Gio.BusType.SYSTEM, Gio.DBusObjectManagerClientFlags.NONE, NAME, "/org/edidd/Edid1", None, None, None
            )
        except GLib.Error as error:
            self.show_tabs([], f"The system bus cannot be reached: {error.message}")
            return
        changes = "interface-added", "interface-removed", "interface-proxy-properties-changed"
        for change in *changes, "object-added", "object-removed", "notify::name-owner":
            self.objects.connect(change, self.refresh)
        # Someone who comes back to the window may have switched a screen off.
        self.connect("notify::is-active", self.refresh)
        self.refresh()

    def refresh(self, *_: object) -> None:
        chosen = self.ports[self.pages.get_current_page()] if self.ports else None
        for _port in self.ports:
            self.pages.remove_page(-1)
        connectors = map(properties, self.objects.get_objects())
        monitors = sorted((each for each in connectors if "Id" in each), key=lambda each: each["Port"])
        names = tab_names(monitors)
        for monitor, name in zip(monitors, names, strict=True):
            self.pages.append_page(page(monitor), Gtk.Label(label=name, xalign=0))
        self.ports = [monitor["Port"] for monitor in monitors]
        if chosen in self.ports:
            self.pages.set_current_page(self.ports.index(chosen))
        self.show_tabs(names, "No monitor is connected" if self.objects.get_name_owner() else "edidd is not running")

    def show_tabs(self, names: list[str], or_else: str) -> None:
        self.notice.set_text(or_else)
        self.notice.set_visible(not names)
        self.pages.set_visible(bool(names))
        print(json.dumps(names), flush=True)


if __name__ == "__main__":
    application = Gtk.Application()
    application.connect("activate", Panel)
    application.run()
