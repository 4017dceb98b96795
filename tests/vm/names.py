"""What real desktops call a monitor and whether it is lit, and calls during a slow probe."""

import json
import random
import shlex

import card
from card import DP, HDMI
from desktops import GNOME, SESSION, SWAY, running, wait_until_lit
from machine import MANAGER, Machine, as_user

CONNECTOR = "org.edidd.Edid1 /org/edidd/Edid1/card0_HDMI_A_1 org.edidd.Edid1.Connector"
FOUND = 'o "/org/edidd/Edid1/card0_HDMI_A_1"'
SWAYMSG = SWAY.query.partition(" -r")[0]

LETTERS = ["DEL", "SAM", "GSM", "HWP", "ACI", "AUO", "BOE", "SNY", "LEN", "QQX", "AAA", "RTK"]
MODELS = [
    None,
    b"",
    b"U2720Q",
    b"LG ULTRAWIDE",
    b"SONY TV  *00",
    b" P24, mk 2 ",
    b"FP731\xa0",
    b"A\x07\0B",
    b'27" <b>&',
    b"Thirteen char",
]
SERIALS = [None, None, b"", b"8F3K2N1", b"0", b"N/A", b"H1AK500000", b"12 34 ", b"\x82X"]
NUMBERS = [0, 0, 1, 0x01010101, 0xFFFFFFFF, 0xABCDEF]


def varied(base: bytes, count: int) -> list[bytes]:
    """Each has its own product code, and keeps the first timing alone."""

    def descriptor(tag: int, text: bytes | None) -> bytes:
        return bytes([0, 0, 0, 0x10 if text is None else tag, 0]) + ((text or b"") + b"\n").ljust(13)[:13]

    choice = random.Random(20).choice
    edids = []
    for index in range(count):
        letters = sum((ord(letter) - 64) << shift for letter, shift in zip(choice(LETTERS), (10, 5, 0), strict=True))
        product = letters.to_bytes(2, "big") + (0xA000 + index).to_bytes(2, "little")
        texts = descriptor(0xFC, choice(MODELS)) + descriptor(0xFF, choice(SERIALS))
        block = base[:8] + product + choice(NUMBERS).to_bytes(4, "little") + base[16:72]
        block += texts + descriptor(0xFC, choice(MODELS[:3])) + b"\0"
        edids.append(block + bytes([-sum(block) % 256]))
    return edids


def get_monitor(m: Machine, selectors: list[str]) -> list[str]:
    calls = (f"busctl call {MANAGER} GetMonitor s {shlex.quote(selector)} || true" for selector in selectors)
    return m.root("; ".join(calls)).splitlines()


def swap(m: Machine, edid: bytes, query: str) -> str:
    """Gives the desktop's answer once it has the new monitor. It sees none without an unplug."""
    port, ask = f"/sys/kernel/debug/testcard/{HDMI}", as_user("visitor", f"{SESSION}; {query}")
    return m.root(
        f"echo >{port}; while {ask} | grep -q HDMI; do :; done; edidctl wait --gone {HDMI};"
        f"edidctl dump - -o /root/varied.bin --force <<<{edid.hex()}; cat /root/varied.bin >{port};"
        f"until {ask} >/run/outputs && grep -q HDMI /run/outputs; do :; done; edidctl wait {HDMI}; cat /run/outputs"
    )


def own_edid(m: Machine) -> bytes:
    return bytes.fromhex(m.root(f"echo {card.hex_of('own')}"))


def sways_names_find_each_of_a_hundred_monitors(m: Machine) -> None:
    card.plug(m, DP, "other")
    with running(m, SWAY):
        for edid in varied(own_edid(m), 100):
            [output] = [each for each in json.loads(swap(m, edid, SWAY.query)) if "HDMI" in each["name"]]
            names = [output["name"], "{make} {model} {serial}".format_map(output)]
            assert get_monitor(m, names) == [FOUND] * 2, (names, edid.hex())
    card.plug(m, HDMI, "own")


def mutters_names_find_the_monitor(m: Machine) -> None:
    with running(m, GNOME):
        for edid in varied(own_edid(m), 8):
            monitors = json.loads(swap(m, edid, GNOME.query))["data"][1]
            [[connector, *description]] = [names for names, _, _ in monitors if "HDMI" in names[0]]
            assert connector == "HDMI-1"
            assert get_monitor(m, [connector, " ".join(description)]) == [FOUND] * 2, (description, edid.hex())
    card.plug(m, HDMI, "own")


def is_lit_follows_output_power_off(m: Machine) -> None:
    with running(m, SWAY):
        for power, lit in ("off", False), ("on", True):
            m.visitor(f"{SESSION}; {SWAYMSG} output {HDMI} power {power}")
            wait_until_lit(m, lit=lit)
            assert m.visitor(f"busctl call {CONNECTOR} IsLit") == f"b {json.dumps(lit)}"
            assert json.loads(m.visitor(f"edidctl show --json {HDMI}"))["connector"]["lit"] == lit
    kernels = m.root(f"cat /sys/class/drm/card0-{HDMI}/connector_id")
    assert m.visitor(f"busctl get-property {CONNECTOR} ConnectorId") == f"u {kernels}"


def calls_are_answered_during_a_probe_that_takes_seconds(m: Machine) -> None:
    """A thread in state D shows that the daemon's read waits for the probe, before the calls and after."""
    blocked = "grep -qs '^State:.D' /proc/$pid/task/*/status"
    calls = f"for _ in 1 2 3 4 5; do busctl get-property {CONNECTOR} Status; done; busctl call {CONNECTOR} IsLit"
    timed = f"start=$(date +%s%N); ({calls}) >/dev/null; echo $((($(date +%s%N) - start) / 6000000))"
    parameter = "/sys/module/testcard/parameters/transfer_ms"
    try:
        idle, during = m.root(
            f"pid=$(pidof edidd); {calls} >/dev/null; {timed}; echo 6000 >{parameter};"
            f"echo detect >/sys/class/drm/card0-{DP}/status & probe=$!;"
            "until grep -q '^State:.D' /proc/$probe/status; do :; done;"
            f"udevadm trigger /sys/class/drm/card0; until {blocked}; do :; done; {timed}; {blocked}"
        ).splitlines()[-2:]
    finally:
        m.root(f"echo 0 >{parameter}; edidctl rescan")
    print(f"            busctl took {idle} ms at rest, and {during} ms during the probe", flush=True)
