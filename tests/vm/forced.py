"""A port that an override forces on, while monitors come and go."""

import time

import card
from card import DP, HDMI, override
from machine import Machine

FORCED = "DP-2"


def force_of(m: Machine, connector: str) -> str:
    return m.root(f"cat /sys/kernel/debug/dri/0/{connector}/force")


def active(m: Machine) -> list[tuple[str, bool]]:
    return [(line["display_name"], line["kept"]) for line in card.listed(m) if line["active"]]


def a_plug_on_another_port_leaves_it_alone(m: Machine) -> None:
    override(m, f"apply {FORCED} fixed.bin --enable --yes --persist")
    m.wait_until_idle("edidd-override")
    forces = card.state(m, FORCED)["forces"]
    card.plug(m, DP, "other")
    m.wait_until_idle("edidd-override")
    line = m.connectors()[f"platform-testcard/{FORCED}"]
    assert (line["monitor"]["model"], line["connector"]["disconnects"]) == ("fixed", 0), line
    assert card.state(m, FORCED)["forces"] == forces
    override(m, f"remove {FORCED}")


def remove_lifts_the_force_after_its_monitor_was_unplugged(m: Machine) -> None:
    override(m, f"apply {DP} fixed.bin --enable --yes --persist")
    card.unplug(m, DP)
    m.wait_until_idle("edidd-override")
    override(m, f"remove {DP}")
    assert (force_of(m, DP), card.shown(m, DP)) == ("unspecified", "disconnected")
    card.assert_no_trace(m)


def a_temporary_override_outlasts_an_unplug_and_then_gives_way(m: Machine) -> None:
    override(m, f"apply {HDMI} fixed.bin --enable --yes --persist")
    override(m, f"apply {HDMI} other.bin --enable --yes")
    card.unplug(m, HDMI)
    m.wait_until_idle("edidd-override")
    assert active(m) == [("Linux other", False)]
    override(m, f"remove {HDMI} --temporary")
    assert active(m) == [("Linux fixed", True)] and card.shown(m, HDMI) == "fixed"


def it_gives_way_to_another_monitor_and_returns_when_that_has_gone(m: Machine) -> None:
    card.plug(m, HDMI, "own")
    assert "Override in force" in " ".join(m.visitor(f"edidctl show {HDMI}").split())
    assert "own -> fixed" in m.guest.attempt(f"edidctl diff {HDMI}")[1]
    card.plug(m, HDMI, "other")
    # The kernel sends no event if the forced port already counts as connected.
    card.plug(m, DP, "other")
    m.until(f"{card.showing(HDMI, 'other')} && journalctl -qu edidd-override | grep -q 'this monitor is LNX-other'")
    assert force_of(m, HDMI) == "unspecified"
    card.unplug(m, HDMI)
    m.until(card.showing(HDMI, "fixed"))
    override(m, "remove --all")
    card.unplug(m, DP)
    card.assert_no_trace(m)


def the_service_does_not_wait_when_there_is_no_desktop(m: Machine) -> None:
    """Its wait for a desktop would take ten seconds by the clock, however fast the guest is."""
    card.unplug(m, HDMI)
    card.plug(m, HDMI, "own")
    override(m, f"apply {HDMI} fixed.bin --yes --persist")
    card.unplug(m, HDMI)
    card.plug(m, HDMI, "other")
    m.until(card.showing(HDMI, "other"))
    m.wait_until_idle("edidd-override")
    card.unplug(m, HDMI)
    card.plug(m, HDMI, "own")
    m.until(card.showing(HDMI, "fixed"))
    start = time.monotonic()
    m.root("flock /run/edidd/lock true")
    assert time.monotonic() - start < 7
    override(m, "remove --all")
