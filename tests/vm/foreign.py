"""The RPM and the Arch package, installed by their own tools on Debian, and so without their dependencies."""

from collections.abc import Callable
from dataclasses import dataclass

import card
from admin import ADMIN
from card import HDMI, override
from machine import MANAGER, Machine


@dataclass
class Format:
    extension: str
    install: str
    remove: str
    # What the distribution's own hooks would do, and what the manual tells its users to do.
    after_install: str = "true"
    after_upgrade: str = "true"
    before_removal: str = "true"
    flags_for_last_release: str = ""


HOOKS = """systemd-sysusers; systemd-tmpfiles --create edidd.conf
systemctl daemon-reload; systemctl reload dbus; udevadm control --reload"""
PACMAN = "mkdir -p /var/lib/pacman; echo '[options]' >/root/pacman.conf; pacman --config /root/pacman.conf --noconfirm"
FORMATS = {
    # The script of 0.4.0 hangs in the network namespace that a plugin of rpm gives it.
    "rpm": Format("rpm", "rpm --nodeps -U", "rpm -e edidd", flags_for_last_release="--noplugins"),
    "arch": Format(
        "pkg.tar",
        f"{PACMAN} -Udd",
        f"{PACMAN} -Rdd edidd",
        after_install=f"{HOOKS}; systemctl enable --now edidd edidd-override",
        after_upgrade=f"{HOOKS}; systemctl try-restart edidd edidd-override",
        before_removal="systemctl disable --now edidd edidd-admin edidd-autoprobe edidd-override",
    ),
}


def story(name: str) -> list[Callable[[Machine], None]]:
    own = FORMATS[name]

    def install(m: Machine, package: str, flags: str = "") -> None:
        m.root(f"modprobe i2c-dev; {own.install} {flags} /root/{package}.{own.extension}; {own.after_install}")
        m.root("systemctl is-active edidd && systemctl is-enabled edidd edidd-override")

    def remove(m: Machine) -> None:
        m.root(f"{own.before_removal}; {own.remove}; ! pgrep -fx '/usr/bin/edid.*'")
        left = m.root("find /usr /etc -iname '*edid[dc]*' ! -type d")
        assert left == "", left

    def a_first_install_serves_and_loads_an_override(m: Machine) -> None:
        install(m, "edidd")
        card.make_edids(m)
        m.root("modprobe testcard; udevadm settle")
        card.plug(m, HDMI, "own")
        m.visitor(f"edidctl wait {HDMI} --timeout 60s; busctl --timeout=120 call {ADMIN} List")
        m.root("pkaction --action-id org.edidd.admin1.override-persistent")
        override(m, f"apply {HDMI} fixed.bin --yes")
        assert "fixed" in m.visitor("edidctl list")
        override(m, f"remove {HDMI}")

    def removal_stops_every_service_and_leaves_no_file(m: Machine) -> None:
        remove(m)

    def an_upgrade_from_the_last_release_keeps_its_override(m: Machine) -> None:
        install(m, "released", own.flags_for_last_release)
        override(m, f"apply {HDMI} fixed.bin --yes --persist")
        m.root(f"{own.install} /root/edidd.{own.extension}; {own.after_upgrade}")
        served = m.visitor(f"busctl get-property {MANAGER} Version")
        assert m.root("edidd --version").split()[1] in served and card.shown(m, HDMI) == "fixed", served
        assert "kept" in m.visitor(f"busctl --timeout=120 call {ADMIN} List")
        override(m, f"remove {HDMI}")
        remove(m)

    return [
        a_first_install_serves_and_loads_an_override,
        removal_stops_every_service_and_leaves_no_file,
        an_upgrade_from_the_last_release_keeps_its_override,
    ]
