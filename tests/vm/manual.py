"""The manual's stories, run as written on the test card."""

import re
import shlex
from pathlib import Path

import card
from card import HDMI
from machine import Machine

PAGE = Path(__file__).parents[2] / "docs/how-do-i.md"


def commands(heading: str) -> list[str]:
    """Those of the code blocks under a heading."""
    section = PAGE.read_text().replace("\\\n", "").split(f"\n## {heading}\n")[1].split("\n## ")[0]
    found = []
    for language, block in re.findall(r"```(console|sh)\n(.*?)```", section, re.DOTALL):
        found += re.findall(r"^\$ (.*)" if language == "console" else r"^(.+)", block, re.MULTILINE)
    return found


def assert_prefers(m: Machine, port: str, width: int, height: int, rate: int) -> None:
    m.root(f"grep -qx connected /sys/class/drm/card0-{port}/status")
    first_width, first_height, clock_khz, line, lines, *_ = card.state(m, port)["modes"][0]
    assert (first_width, first_height, round(clock_khz * 1000 / line / lines)) == (width, height, rate)


def a_headless_host_gets_its_modes_hdr_and_sound(m: Machine) -> None:
    card.unplug(m, HDMI)
    for command in commands("My host has no monitor"):
        m.root(f"cd /root; {command}" + ("; rm stream.bin" if "override" in command else ""))
    for port, rate in ("DP-2", 120), (HDMI, 60):
        assert_prefers(m, port, 3840, 2160, rate)
        parsed = card.state(m, port)
        assert parsed["eotf"] & 4 and parsed["sads"] == 1 and parsed["hdmi"] == (port == HDMI), parsed
        card.override(m, f"remove {port}")


def each_stream_gets_a_display_of_its_clients_size(m: Machine) -> None:
    idle, do, undo = commands("I need a display for each stream")
    rule = PAGE.read_text().split("```js\n")[1].split("```")[0].replace("streamer", "visitor")
    m.root(f"{idle}; echo {shlex.quote(rule)} >/etc/polkit-1/rules.d/50-stream.rules")
    for forbidden in do.replace("DP-2", "DP-1"), do.replace("--yes", "--yes --persist"), "edidctl override remove DP-2":
        client = "SUNSHINE_CLIENT_WIDTH=800 SUNSHINE_CLIENT_HEIGHT=600 SUNSHINE_CLIENT_FPS=60"
        # Like a streaming service, the command has no terminal on which polkit could ask.
        assert "password" in m.visitor(f"export {client}; ! setsid -w {forbidden}")
        assert_prefers(m, "DP-2", 1920, 1080, 60)
    for width, height, rate in (2732, 2048, 120), (1280, 800, 90):
        client = f"SUNSHINE_CLIENT_WIDTH={width} SUNSHINE_CLIENT_HEIGHT={height} SUNSHINE_CLIENT_FPS={rate}"
        m.visitor(f"export {client}; {do}")
        assert_prefers(m, "DP-2", width, height, rate)
        m.visitor(undo)
        assert_prefers(m, "DP-2", 1920, 1080, 60)
    card.override(m, "remove DP-2")
    card.assert_no_trace(m)


def the_edid_of_a_tv_is_kept(m: Machine) -> None:
    m.root("echo testcard >/etc/modules-load.d/testcard.conf")
    card.plug(m, HDMI, "sony-tv")
    m.until(f"edidctl probe; edidctl show {HDMI} | grep -q Sony")
    (keep,) = commands("My TV is off at boot")
    status, output = card.answering(m, keep.removeprefix("edidctl override apply "), "y", lambda: None)
    assert status == 0, output


def the_tv_that_is_off_has_its_picture_and_sound(m: Machine) -> None:
    m.until(card.showing(HDMI, "sony-tv"))
    assert_prefers(m, HDMI, 1280, 720, 60)
    assert card.state(m, HDMI)["audio"]
