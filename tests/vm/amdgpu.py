"""Overrides on the test card's model of amdgpu. It follows the driver's source, and is not the driver."""

import card
import desktops
from card import DP, HDMI, override
from machine import Machine

PANEL = "eDP-1"


def a_connected_monitor_is_never_forced(m: Machine) -> None:
    card.plug(m, "DP-2", "own")
    for connector in HDMI, "DP-2":
        assert "warning" not in override(m, f"apply {connector} fixed.bin --yes")
        assert card.shown(m, connector) == "fixed"
        assert "as it was" in override(m, f"remove {connector}") and card.shown(m, connector) == "own"
    card.unplug(m, "DP-2")
    nothing_was_forced(m)


def nothing_was_forced(m: Machine) -> None:
    assert [card.state(m, port)["forces"] for port in (HDMI, "DP-2")] == [0, 0]
    card.assert_no_trace(m)


def enable_gives_the_port_a_sink_each_time_and_remove_leaves_no_ghost(m: Machine) -> None:
    for _ in range(2):
        override(m, f"apply {DP} fixed.bin --yes --enable")
        assert card.shown(m, DP) == "fixed" and card.state(m, DP)["sink"]
        override(m, f"remove {DP}")
        m.root("edidctl probe")
        assert card.shown(m, DP) == "disconnected" and not card.state(m, DP)["sink"]
    card.assert_no_trace(m)


def an_edid_over_2048_bytes_is_refused(m: Machine) -> None:
    def pad(blocks: int) -> None:
        m.root(
            f"""perl -0777 -pe '$_ = substr($_, 0, 126) . chr({blocks}); $_ .= chr(-unpack("%8C*", $_) & 255);
                $_ .= ("\\x02\\x03" . "\\0" x 125 . "\\xfb") x {blocks}' /root/own.bin >/root/long.bin"""
        )

    pad(16)
    for flag in "--yes", "--at-boot --any-monitor":
        assert "2048" in override(m, f"apply {HDMI} long.bin {flag}", status=2)
    pad(15)
    override(m, f"apply {HDMI} long.bin --yes")
    override(m, f"remove {HDMI}")
    card.assert_no_trace(m)


def a_built_in_panel_is_read_by_a_force_and_never_unplugged(m: Machine) -> None:
    with desktops.running(m, desktops.SWAY):
        desktops.wait_until_lit(m, PANEL)
        assert "log out and log in" in override(m, f"apply {PANEL} fixed.bin --yes")
        assert card.shown(m, PANEL) == "fixed" and card.state(m, PANEL)["sink"]
        override(m, f"remove {PANEL}")
        assert card.shown(m, PANEL) == "other"


def lockdown_closes_debugfs(m: Machine) -> None:
    m.root("echo integrity >/sys/kernel/security/lockdown")
    assert m.guest.attempt(f": >/sys/kernel/debug/dri/0/{HDMI}/trigger_hotplug")[0] != 0


def under_lockdown_it_works_by_a_force_and_warns(m: Machine) -> None:
    assert "HBR2" in override(m, f"apply {HDMI} fixed.bin --yes") and card.shown(m, HDMI) == "fixed"
    assert "own EDID again" in override(m, f"remove {HDMI}") and card.shown(m, HDMI) == "own"
    card.assert_no_trace(m)


def under_lockdown_each_desktop_follows(m: Machine) -> None:
    for desktop in desktops.SWAY, desktops.GNOME, desktops.KDE:
        with desktops.running(m, desktop):
            assert "Secure Boot" in desktops.follows_apply_revert_and_remove(m, desktop)


def under_lockdown_the_ghost_of_an_enabled_port_is_told(m: Machine) -> None:
    override(m, "apply DP-2 fixed.bin --yes --enable")
    assert card.shown(m, "DP-2") == "fixed"
    assert "reverting failed" in override(m, "remove DP-2", status=2)
