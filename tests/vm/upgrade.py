"""An upgrade from the last release, with the daemon running, a subscriber, a kiosk, and overrides of each kind."""

import card
import units
from card import DP, HDMI, override
from machine import EVENTS, Machine


def ids(m: Machine) -> dict[str, str]:
    return {port: line["monitor"]["id"] for port, line in m.connectors().items() if line["monitor"]}


def the_last_release_leaves_overrides_of_each_kind(m: Machine) -> None:
    card.load(m, package="released")
    card.plug(m, DP, "other")
    override(m, f"apply {HDMI} fixed.bin --yes --persist")
    override(m, f"apply {DP} fixed.bin --yes")
    override(m, "apply DP-2 fixed.bin --yes --enable")
    override(m, f"apply {DP} own.bin --at-boot")
    m.root(f"echo {units.kiosk(HDMI, 'kiosk', '/run/kiosks')} >/etc/systemd/system/kiosk.service")
    m.root("systemctl enable kiosk; systemctl enable --now edidd-units")
    units.comes_to_log(m, "+kiosk")


def the_upgrade_lists_the_same_overrides_and_leaves_them_in_force(m: Machine) -> None:
    before, daemon = card.listed(m), "systemctl show -P MainPID edidd"
    old_daemon, old_ids = m.root(daemon), ids(m)
    # This subscriber is the old release's own program, and it keeps running through the upgrade.
    m.watch()
    m.root("dpkg -i /root/edidd.deb; systemctl is-active edidd edidd-override")
    m.wait_until_idle("edidd-override")
    assert m.root(daemon) != old_daemon and ids(m) == old_ids, old_ids
    after = [{key: line[key] for key in before[0]} for line in card.listed(m)]
    assert after == before and len(before) == 4, before
    assert [card.shown(m, name) for name in (HDMI, DP, "DP-2")] == ["fixed"] * 3
    m.root("systemctl is-active edidd-units && systemctl is-active kiosk && test ! -e /run/kiosks")


def the_old_subscriber_lost_no_monitor_and_hears_the_new_daemon(m: Machine) -> None:
    assert m.root(f'grep -vc \'"event":"present"\' {EVENTS} || true') == "0", m.root(f"cat {EVENTS}")
    port = f"platform-testcard/{DP}"
    card.unplug(m, DP)
    m.root("edidctl probe")
    assert m.next_event(port) == "disconnected"
    card.plug(m, DP, "other")
    m.root("edidctl probe")
    assert m.next_event(port) == "connected"
    m.until(card.showing(DP, "fixed"))


def removing_the_package_names_them(m: Machine) -> None:
    said = m.root("dpkg --remove edidd")
    assert "card0-DP-2.conf" in said and f"edidd-boot/{DP}.bin" in said, said
    m.root("dpkg -i /root/edidd.deb")


def the_new_release_removes_each_of_them(m: Machine) -> None:
    for name in HDMI, DP, "DP-2":
        assert "as it was" in override(m, f"remove {name}")
    assert [card.shown(m, name) for name in (HDMI, DP, "DP-2")] == ["own", "other", "disconnected"]
    assert card.listed(m) == [] and m.root("ls /etc/edidd/overrides; test ! -e /lib/firmware/edidd-boot") == ""
    card.assert_no_trace(m)
