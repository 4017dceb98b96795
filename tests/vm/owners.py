"""An override belongs to one monitor, under the real systemd and the sandboxed service."""

import card
from card import DP, HDMI, override
from machine import Machine


def swap(m: Machine, monitor: str) -> None:
    """Takes as long as a person would."""
    card.unplug(m, HDMI)
    m.until(f"[ ! -e /run/edidd/card0-{HDMI}.conf ]")
    card.plug(m, HDMI, monitor)


def a_temporary_override_leaves_and_returns_with_its_monitor(m: Machine) -> None:
    override(m, f"apply {HDMI} fixed.bin --yes")
    swap(m, "other")
    assert f"{HDMI}:" not in m.root(f"cat {card.PARAMETERS}")
    m.until("edidctl list | grep -q other")
    swap(m, "own")
    m.until(card.showing(HDMI, "fixed"))


def each_monitor_has_its_own_and_remove_takes_only_that(m: Machine) -> None:
    override(m, f"apply {HDMI} --persist")
    swap(m, "other")
    override(m, f"apply {HDMI} --add-mode 800x600@60 --yes --persist")
    assert sorted(line["display_name"] for line in card.listed(m)) == ["Linux fixed", "Linux other"]
    assert "for LNX-other-0000" in override(m, f"remove {HDMI}") and card.shown(m, HDMI) == "other"
    swap(m, "own")
    m.until(card.showing(HDMI, "fixed"))


def a_question_on_another_port_does_not_delay_a_swap_to_a_blank_monitor(m: Machine) -> None:
    def swap_at_once() -> None:
        port = f"/sys/kernel/debug/testcard/{HDMI}"
        m.root(f"echo >{port}; head -c 128 /dev/zero >{port}")
        m.until(f"[ ! -e /run/edidd/card0-{HDMI}.conf ]")

    card.plug(m, DP, "other")
    assert card.answering(m, f"{DP} fixed.bin", "y", swap_at_once)[0] == 0
    assert card.shown(m, HDMI) == "connected"
    override(m, "remove --all")
    card.unplug(m, DP)
    swap(m, "own")
    m.until("[ $(systemctl show -P ActiveState edidd-override) = inactive ]")


def an_override_ends_although_apply_was_killed_at_its_question(m: Machine) -> None:
    def kill() -> None:
        m.root("pkill -KILL -f '^edidctl override apply'")
        assert card.shown(m, HDMI) == "fixed"

    card.answering(m, f"{HDMI} fixed.bin", "y", kill)
    m.until(f"{card.showing(HDMI, 'own')} && [ $(systemctl show -P ActiveState edidd-override) = inactive ]")
    card.assert_no_trace(m)
