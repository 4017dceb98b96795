"""The dialogs that change a monitor's EDID. The service does the changing, and polkit asks for the password."""

from collections.abc import Callable
from typing import Any

from gi.repository import Gio, GLib, Gtk
from panel_card import box, button, label
from panel_words import Properties

ADMIN = ("org.edidd.Admin1", "/org/edidd/Admin1", "org.edidd.Admin1.Overrides")
# A call may wait for a password, which can take longer than the usual timeout.
NO_TIMEOUT = GLib.MAXINT


def sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:]}."


class Dialog(Gtk.Window):
    def __init__(self, parent: Gtk.Window, title: str, *content: Gtk.Widget, buttons: list[Gtk.Widget]) -> None:
        super().__init__(transient_for=parent, modal=True, title=title, default_width=440, resizable=False)
        self.set_titlebar(Gtk.HeaderBar())
        self.buttons = box(*buttons, spacing=6, halign=Gtk.Align.END, margin_top=6)
        self.set_child(box(*content, self.buttons, is_column=True, spacing=12, css_classes=["dialog-body"]))
        self.present()


class Changes:
    def __init__(self, window: Gtk.Window, bus: Gio.DBusConnection) -> None:
        self.window, self.bus = window, bus

    def call(
        self,
        target: tuple[str, str, str],
        method: str,
        arguments: GLib.Variant,
        then: Callable[..., object] = lambda: None,
        otherwise: Callable[[str], object] | None = None,
    ) -> None:
        def done(bus: Gio.DBusConnection, result: Gio.AsyncResult) -> None:
            try:
                reply = bus.call_finish(result).unpack()
            except GLib.Error as error:
                # GLib puts the error's name before its message.
                (otherwise or self.complain)(sentence(error.message.split(": ", 1)[-1]))
            else:
                then(*reply)

        flags = Gio.DBusCallFlags.ALLOW_INTERACTIVE_AUTHORIZATION
        self.bus.call(*target, method, arguments, None, flags, NO_TIMEOUT, None, done)

    def complain(self, why: str) -> None:
        dialog: Dialog = Dialog(
            self.window, "That did not work", label(why), buttons=[button("Close", lambda: dialog.close())]
        )

    def try_edid(self, display: Properties, edid: bytes, options: dict[str, bool]) -> None:
        name, flags = connector(display), {key: GLib.Variant("b", value) for key, value in options.items()}
        self.call(ADMIN, "Try", GLib.Variant("(saya{sv})", (name, edid, flags)), lambda trial: self.ask(name, trial))

    def ask(self, name: str, trial: Properties) -> None:
        """The service reverts by itself, so this countdown only shows the time."""
        seconds, countdown = iter(range(trial["seconds"], 0, -1)), label("")

        def tick() -> bool:
            if left := next(seconds, 0):
                countdown.set_text(f"The last settings come back in {left} seconds.")
            else:
                dialog.destroy()
            return bool(left)

        def answer(method: str, arguments: GLib.Variant) -> None:
            GLib.source_remove(timer)
            dialog.destroy()
            self.call(ADMIN, method, arguments)

        def revert(*_: Any) -> None:
            answer("Revert", GLib.Variant("(s)", (name,)))

        keep = button("Keep", lambda: answer("Keep", GLib.Variant("(ss)", (name, "persistent"))), "suggested-action")
        warnings = [label(sentence(warning), "small", "dim-label") for warning in trial["warnings"]]
        dialog = Dialog(
            self.window, "Keep these settings?", countdown, *warnings, buttons=[button("Revert", revert), keep]
        )
        dialog.connect("close-request", revert)
        timer = GLib.timeout_add(1000, tick)
        tick()

    def add_mode(self, display: Properties) -> None:
        """Each change of a number asks the daemon for the bytes and their cautions, which needs no password."""
        width, height, _refresh, _flags = display["BestMode"]
        fields = [
            Gtk.SpinButton.new_with_range(least, most, 1) for least, most in ((320, 16384), (200, 16384), (23, 1000))
        ]
        cautions, edid = label("", "small"), b""

        def show(text: str, made: bytes = b"") -> None:
            nonlocal edid
            edid = made
            cautions.set_text(text)
            attempt.set_sensitive(bool(made))

        def check(*_: Any) -> None:
            mode = "{}x{}@{}:rb".format(*(field.get_value_as_int() for field in fields))
            target = ("org.edidd.Edid1", display["Path"], "org.edidd.Edid1.Connector")
            attempt.set_sensitive(False)

            def checked(made: list[int], said: list[str]) -> None:
                show("\n".join(map(sentence, said)) or "Nothing speaks against this mode.", bytes(made))

            self.call(target, "Edit", GLib.Variant("(as)", (["--add-mode", mode],)), checked, show)

        def start() -> None:
            dialog.close()
            self.try_edid(display, edid, {})

        attempt = button("Try it", start, "suggested-action")
        for field, value in zip(fields, (width, height, 75), strict=True):
            field.set_value(value)
            field.connect("value-changed", check)
        numbers = box(fields[0], label("×"), fields[1], label("at"), fields[2], label("Hz"), spacing=8)
        buttons = [button("Cancel", lambda: dialog.close()), attempt]
        dialog: Dialog = Dialog(self.window, "Add a resolution", numbers, cautions, buttons=buttons)
        check()

    def remove(self, display: Properties) -> None:
        self.call(ADMIN, "Remove", GLib.Variant("(sa{sv})", (connector(display), {})))


def connector(display: Properties) -> str:
    return f"{display['Card']}-{display['Name']}"
