"""What `show`, `doctor` and `report` read from /dev/dri, under real desktops."""

import json
import shlex
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from card import DP, HDMI, load, plug
from desktops import GNOME, MUTTER, SESSION, SWAY, Desktop, running
from machine import Machine, as_user

SWAYMSG = SWAY.query.partition(" -r")[0]


def the_test_card_loads_with_a_text_console(m: Machine) -> None:
    load(m, "console=1")


def now(m: Machine) -> Any:
    return json.loads(m.visitor(f"edidctl show --json {HDMI}"))["connector"]


def comes_to_show(m: Machine, words: str) -> None:
    m.until(as_user("visitor", f"edidctl show {HDMI}") + f" | grep -q {shlex.quote(f'Now  *{words}')}")


def assert_a_fresh_report_gives_the_same_findings(m: Machine) -> None:
    for run in m.visitor, m.root:
        report = run("mktemp")
        run(f"edidctl report >{report}")
        for arguments in "", DP, f"{HDMI} --want 1024x768@60 --want 4k60 --want vrr --want hdr":
            own = run(f"edidctl doctor --json {arguments} || echo $?")
            assert own == run(f"edidctl doctor --json --report {report} {arguments} || echo $?"), own


def a_user_who_may_not_open_the_card_is_told_in_one_line(m: Machine) -> None:
    with running(m, SWAY):
        note = m.root(as_user("edidd", f"edidctl show {HDMI}") + " 2>&1 >/dev/null")
        assert "Permission denied" in note and "\n" not in note, note
        assert "Now " not in m.root(as_user("edidd", f"edidctl show {HDMI}"))


def set_sways_mode(m: Machine, width: int) -> None:
    m.visitor(f"{SESSION}; {SWAYMSG} output {HDMI} mode {width}x{width * 3 // 4}")


def show_follows_a_change_of_mode_under_sway(m: Machine) -> None:
    with running(m, SWAY):
        comes_to_show(m, "1024x768@60, HDR off, VRR off")
        set_sways_mode(m, 800)
        comes_to_show(m, "800x600@60")
        assert "but the desktop has chosen 800x600" in m.visitor("edidctl doctor --json")
        assert_a_fresh_report_gives_the_same_findings(m)
        m.visitor(f"{SESSION}; {SWAYMSG} output {HDMI} power off")
        m.until(as_user("visitor", f"edidctl show --json {HDMI}") + " | grep -q '\"current_mode\":null'")


def set_mutters_mode(m: Machine, width: int, properties: str = "0") -> None:
    serial, monitors, *_ = json.loads(GNOME.outputs(m))["data"]
    mode = next(mode[0] for mode in monitors[0][1] if mode[1] == width)
    layout = f"{serial} 1 1 0 0 1 0 true 1 HDMI-1 {mode} {properties} 0"
    method = "ApplyMonitorsConfig 'uua(iiduba(ssa{sv}))a{sv}'"
    m.visitor(f"{SESSION}; busctl --user --timeout=100 call {MUTTER} {method} {layout}")


def show_follows_a_change_of_mode_and_hdr_under_mutter(m: Machine) -> None:
    m.root("edidctl edit /root/own.bin -o /root/hdr.bin --add-hdr")
    plug(m, HDMI, "hdr")
    with running(m, GNOME):
        comes_to_show(m, "1024x768@60, HDR off")
        set_mutters_mode(m, 800)
        comes_to_show(m, "800x600@60")
        set_mutters_mode(m, 800, "1 color-mode u 1")
        comes_to_show(m, "800x600@60.*, HDR on")
        assert "color space BT2020_RGB" in m.visitor(f"edidctl show {HDMI}")
        assert_a_fresh_report_gives_the_same_findings(m)
    plug(m, HDMI, "own")


def show_follows_vrr_under_sway(m: Machine) -> None:
    m.root("edidctl edit /root/own.bin -o /root/vrr.bin --vrr-range 40-75")
    plug(m, HDMI, "vrr")
    with running(m, SWAY):
        assert (now(m)["vrr_capable"], now(m)["vrr_active"]) == (True, False), now(m)
        m.visitor(f"{SESSION}; {SWAYMSG} output {HDMI} adaptive_sync on")
        comes_to_show(m, "1024x768@60, HDR off, VRR on")
    plug(m, HDMI, "own")


@contextmanager
def showing_twice_a_second(m: Machine) -> Iterator[None]:
    """Root may always open the card, so its `show` is the one that could keep a desktop from it."""
    loop = "while true; do edidctl show --json >>/run/shown & sleep 0.5; done"
    m.root(f"rm -f /run/shown; systemd-run --collect --unit shower bash -c {shlex.quote(loop)}")
    try:
        yield
    finally:
        m.root("systemctl stop shower")


def starts_normally(m: Machine, desktop: Desktop, set_width: Callable[[Machine, int], None]) -> None:
    with showing_twice_a_second(m):
        # The text console has the card lit, and the card has no master.
        m.until("grep -qs '\"current_mode\":{' /run/shown")
        with running(m, desktop):
            desktop.assert_offers(m, "own")
            # Only a master can set a mode.
            set_width(m, 800)
            comes_to_show(m, "800x600@60")


def desktops_start_while_show_runs_twice_a_second(m: Machine) -> None:
    for _ in range(3):
        starts_normally(m, SWAY, set_sways_mode)
    starts_normally(m, GNOME, set_mutters_mode)
