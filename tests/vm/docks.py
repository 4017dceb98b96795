"""Overrides behind the test card's dock, whose connectors come and go."""

import card
from card import override
from machine import Machine


def dock(m: Machine, *monitors: str) -> list[str]:
    """Unplugs the dock and plugs it in with these monitors. Gives their connectors."""
    for port in "dock-1", "dock-2":
        card.unplug(m, port)
    m.until("[ ! -e /sys/class/drm/card0-DP-3 -a ! -e /sys/class/drm/card0-DP-4 ]")
    for number, monitor in enumerate(monitors, 1):
        card.plug(m, f"dock-{number}", monitor)
    names = [card.state(m, f"dock-{number + 1}")["name"] for number in range(len(monitors))]
    m.root("edidctl probe")
    return names


def a_kept_override_follows_its_monitor_to_another_dock_port(m: Machine) -> None:
    (first,) = dock(m, "own")
    override(m, f"apply {first} fixed.bin --yes --persist")
    assert dock(m, "other", "own")[0] == first
    m.until(f"{card.showing('DP-4', 'fixed')} && {card.showing(first, 'other')}")

    # The daemon and a fresh process now rank the port differently.
    card.unplug(m, "dock-1")
    assert "deleted the persistent override" in override(m, "remove DP-4")
    assert card.shown(m, "DP-4") == "own" and m.root("ls /etc/edidd/overrides") == ""
    dock(m)
    card.assert_no_trace(m)


def amdgpu_is_never_forced_behind_a_dock_and_takes_the_override_at_the_next_docking(m: Machine) -> None:
    (name,) = dock(m, "own")
    assert "can crash amdgpu" in override(m, f"apply {name} fixed.bin --yes --enable", status=2)
    assert "--any-monitor" in override(m, f"apply {name} fixed.bin --yes", status=2)
    assert "at the next docking" in override(m, f"apply {name} fixed.bin --yes --any-monitor")
    assert card.shown(m, name) == "own" and [line["pending"] for line in card.listed(m)] == [True]
    dock(m, "own")
    assert card.shown(m, name) == "fixed" and [line["active"] for line in card.listed(m)] == [True]
    assert "plug the dock in again" in override(m, f"remove {name}", status=2)
    dock(m, "own")
    assert card.shown(m, name) == "own" and card.listed(m) == []
    assert card.state(m, "dock-1")["forces"] == 0
