#!/usr/bin/python3
"""A settings panel that uses nothing but the D-Bus API. It prints its list at each change.

This file follows the daemon. `panel_card.py` makes the card of one display, with `panel_drawings.py` for its pictures
and `panel_words.py` for its findings. `panel_changes.py` has the dialogs that change an EDID.
"""

import json
from collections import Counter
from collections.abc import Callable
from typing import Any

import gi

gi.require_version("Gtk", "4.0")
from gi.repository import Gio, GLib, Gtk  # noqa: E402
from panel_card import STYLE, Card, wants  # noqa: E402
from panel_changes import Changes  # noqa: E402
from panel_words import Properties  # noqa: E402

NAME = "org.edidd.Edid1"
ROOT = "/org/edidd/Edid1"


def values(proxy: Gio.DBusProxy) -> Properties:
    return {name: proxy.get_cached_property(name).unpack() for name in proxy.get_cached_property_names()}


def titles(displays: list[Properties]) -> list[str]:
    """Twins are told apart by their connectors."""
    counts = Counter(display["DisplayName"] for display in displays)
    return [
        f"{it['DisplayName']} ({it['Name']})" if counts[it["DisplayName"]] > 1 else it["DisplayName"] for it in displays
    ]


class Panel(Gtk.ApplicationWindow):
    def __init__(self, application: Gtk.Application) -> None:
        super().__init__(application=application, title="Displays", default_width=1180, default_height=830)
        self.set_titlebar(Gtk.HeaderBar())
        style = Gtk.CssProvider()
        # GTK 4.10 changed the arguments of this method, and 4.12 added a replacement.
        if hasattr(style, "load_from_string"):
            style.load_from_string(STYLE)
        else:
            style.load_from_data(*((STYLE, -1) if Gtk.get_minor_version() >= 10 else (STYLE.encode(),)))
        Gtk.StyleContext.add_provider_for_display(self.get_display(), style, Gtk.STYLE_PROVIDER_PRIORITY_APPLICATION)
        self.cards = Gtk.FlowBox(selection_mode=Gtk.SelectionMode.NONE, max_children_per_line=2, css_classes=["cards"])
        self.cards.set_properties(valign=Gtk.Align.START, row_spacing=12, column_spacing=12)
        self.notice = Gtk.Label(wrap=True, css_classes=["dim-label", "title-2"])
        self.stack = Gtk.Stack()
        self.stack.add_named(Gtk.ScrolledWindow(child=self.cards, hscrollbar_policy=Gtk.PolicyType.NEVER), "cards")
        self.stack.add_named(self.notice, "notice")
        self.set_child(self.stack)
        self.present()
        self.is_due = False
        try:
            # Both keep their copies of the properties up to date, also after a restart of the daemon.
            bus = Gio.bus_get_sync(Gio.BusType.SYSTEM)
            self.manager = Gio.DBusProxy.new_sync(bus, 0, None, NAME, ROOT, f"{NAME}.Manager")
            self.objects = Gio.DBusObjectManagerClient.new_sync(bus, 0, NAME, ROOT, None, None, None)
        except GLib.Error as error:
            self.show_displays([], f"The system bus cannot be reached: {error.message}")
            return
        self.changes = Changes(self, bus)
        self.manager.connect("g-properties-changed", self.schedule)
        # DiagnosisChanged arrives as "interface-proxy-signal".
        for change in "interface-proxy-properties-changed", "interface-proxy-signal", "notify::name-owner":
            self.objects.connect(change, self.schedule)
        # No signal tells that a screen was switched off, so the panel asks again when it gets the focus.
        self.connect("notify::is-active", self.schedule)
        self.refresh()

    def schedule(self, *_: object) -> None:
        """One change brings several signals, and is drawn once."""
        if not self.is_due:
            self.is_due = True
            GLib.timeout_add(50, self.refresh)

    def refresh(self) -> None:
        self.is_due = False
        manager = values(self.manager)
        everything = {
            each.get_object_path(): {"Path": each.get_object_path()}
            | {name: value for proxy in each.get_interfaces() for name, value in values(proxy).items()}
            for each in self.objects.get_objects()
        }
        displays = [everything[path] for path in manager.get("Displays", []) if "Id" in everything.get(path, {})]
        for display in displays:
            display["Connectors"] = [everything[path]["Name"] for path in display["Tiles"] if path in everything]
        displays.sort(key=lambda display: (not display["Builtin"], display["Port"]))
        if not self.objects.get_name_owner():
            self.show_displays([], "edidd is not running")
        else:
            self.show_displays(
                displays, "Looking for displays…" if manager.get("PendingCards") else "No display is connected"
            )

    def show_displays(self, displays: list[Properties], or_else: str) -> None:
        while child := self.cards.get_first_child():
            self.cards.remove(child)
        largest_mm = max((max(display["SizeMm"]) for display in displays), default=0)
        for display, title in zip(displays, titles(displays), strict=True):
            card = Card(display, title, largest_mm, self.changes)
            self.cards.append(card)
            self.ask(display, "IsLit", None, card.show_power)
            for questions in [], wants(display):
                self.ask(display, "Diagnose", GLib.Variant("(asa{sv})", (questions, {})), card.show_findings)
            self.ask(display, "GetUsableModes", GLib.Variant("(a{sv})", ({},)), card.show_modes)
        self.notice.set_text(or_else)
        self.stack.set_visible_child_name("cards" if displays else "notice")
        print(json.dumps(titles(displays)), flush=True)

    def ask(
        self, display: Properties, method: str, arguments: GLib.Variant | None, show: Callable[[Any], None]
    ) -> None:
        def done(proxy: Gio.DBusProxy, result: Gio.AsyncResult) -> None:
            try:
                show(proxy.call_finish(result).unpack()[0])
            except GLib.Error:
                pass  # The connector or the daemon has gone, and a signal about that is on its way.

        proxy = self.objects.get_interface(display["Path"], f"{NAME}.Connector")
        proxy.call(method, arguments, Gio.DBusCallFlags.NO_AUTO_START, -1, None, done)


if __name__ == "__main__":
    application = Gtk.Application()
    application.connect("activate", Panel)
    application.run()
