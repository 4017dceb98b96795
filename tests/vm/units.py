"""A kiosk that follows a monitor, under the system's manager and under a user's."""

import json
import shlex
from pathlib import Path

import card
from card import DP, HDMI, plug, unplug
from machine import MANAGER, Machine, as_user

USER = "XDG_RUNTIME_DIR=/run/user/1000 systemctl --user"


def id_of(m: Machine, edid: str) -> str:
    return str(json.loads(m.root(f"edidctl show --json /root/{edid}.bin"))["monitor"]["id"])


def kiosk(instance: str, name: str, log: str) -> str:
    """It takes a while to stop, so that a wrong order shows."""
    target = f"edidd-monitor@{instance}.target"
    return shlex.quote(
        f"[Unit]\nPartOf={target}\nAfter={target}\n"
        f"[Service]\nType=oneshot\nRemainAfterExit=yes\nExecStart=/bin/sh -c 'echo +{name} >>{log}'\n"
        f"ExecStop=/bin/sh -c 'sleep 2; echo -{name} >>{log}'\n"
        f"[Install]\nWantedBy={target}"
    )


def comes_to_log(m: Machine, words: str, log: str = "/run/kiosks") -> None:
    m.until(f"[ $(cat {log} 2>/dev/null | wc -l) -ge {len(words.split())} ]")
    logged = m.root(f"cat {log}; rm {log}").split()
    assert logged == words.split(), logged


def comes_to_have(m: Machine, *instances: str) -> None:
    """The built-in panel is always there too."""
    names = "\n".join(sorted(f"edidd-monitor@{it}.target" for it in [*instances, "eDP-1", id_of(m, "other")]))
    listing = (
        "systemctl list-units --plain --no-legend --state=active 'edidd-monitor@*' | cut -d' ' -f1 | LC_ALL=C sort"
    )
    m.until(f'[ "$({listing})" = {shlex.quote(names)} ]')


def a_kiosk_starts_with_the_service_and_a_swap_stops_it_before_the_next_starts(m: Machine) -> None:
    assert m.guest.attempt("systemctl is-enabled edidd-units")[1] == "disabled"
    for name in "own", "fixed":
        m.root(f"echo {kiosk(id_of(m, name), name, '/run/kiosks')} >/etc/systemd/system/kiosk-{name}.service")
    m.root("systemctl enable kiosk-own kiosk-fixed; systemctl enable --now edidd-units")
    comes_to_log(m, "+own")
    plug(m, HDMI, "fixed")
    comes_to_log(m, "-own +fixed")
    comes_to_have(m, HDMI, id_of(m, "fixed"))


def neither_a_restart_nor_a_twin_restarts_the_kiosk(m: Machine) -> None:
    m.root("systemctl restart edidd-units; systemctl restart edidd; systemctl restart edidd edidd-units")
    plug(m, DP, "fixed")
    comes_to_have(m, HDMI, DP, id_of(m, "fixed"))
    unplug(m, HDMI)
    comes_to_have(m, DP, id_of(m, "fixed"))
    m.root("! test -e /run/kiosks")


def the_service_catches_up_when_it_starts(m: Machine) -> None:
    m.root("systemctl stop edidd-units")
    plug(m, DP, "own")
    m.root(f"edidctl wait {id_of(m, 'own')}; systemctl start edidd-units")
    comes_to_log(m, "-fixed +own")


def the_kiosk_is_back_after_an_isolate_and_the_service_after_a_reinstall(m: Machine) -> None:
    m.root("systemctl isolate multi-user.target")
    m.until('[ -z "$(systemctl list-jobs --no-legend)" ] && systemctl is-active kiosk-own')
    comes_to_have(m, DP, id_of(m, "own"))
    m.root("dpkg --remove edidd; dpkg -i /root/edidd.deb; systemctl is-active edidd-units; rm -f /run/kiosks")


def neither_an_odd_id_nor_a_masked_target_stops_the_service(m: Machine) -> None:
    edid = bytearray.fromhex(m.root(f"echo {card.hex_of('fixed')}"))
    m.root(f"systemctl mask edidd-monitor@{HDMI}.target")
    for letters, start in ("[]^", "___"), ("@\\A", "@\\A"):
        edid[8:10] = sum(
            (ord(letter) - 64) << shift for letter, shift in zip(letters, (10, 5, 0), strict=True)
        ).to_bytes(2)
        m.root(f"echo {edid.hex()} | edidctl edit - -o /root/odd.bin --force")
        plug(m, HDMI, "odd")
        comes_to_have(m, DP, id_of(m, "own"), start + id_of(m, "fixed")[3:])
    assert m.root("systemctl show -P NRestarts edidd-units") == "0"


def a_users_own_service_follows_a_connector(m: Machine) -> None:
    log = "/run/user/1000/kiosks"
    m.root("loginctl enable-linger visitor; systemctl start user@1000")
    m.root(f"echo {kiosk(DP, 'mine', log)} >/etc/systemd/user/mine.service")
    m.root(as_user("visitor", f"export HOME=/home/visitor; {USER} enable mine; {USER} enable --now edidd-units"))
    comes_to_log(m, "+mine", log)
    unplug(m, DP)
    comes_to_log(m, "-mine", log)


def the_security_pages_rules_keep_a_visitor_out_and_let_the_service_in(m: Machine) -> None:
    rules = (Path(__file__).parents[2] / "docs/security.md").read_text().split("```xml")[1].split("```")[0]
    m.root(f"echo {shlex.quote(rules)} >/etc/dbus-1/system.d/restrict.conf; systemctl reload dbus")
    assert m.guest.attempt(as_user("visitor", f"busctl get-property {MANAGER} Monitors"))[0] != 0
    m.root(as_user("edidd-admin", f"busctl call {MANAGER} Rescan"))
    m.root("systemctl restart edidd-units")
    plug(m, DP, "own")
    m.until("systemctl is-active kiosk-own")


def the_sandboxed_daemon_diagnoses_as_doctor_does(m: Machine) -> None:
    """From Linux 7.3 on, amdgpu needs more for VRR on HDMI, so this answer depends on the kernel's version."""
    m.root("edidctl edit /root/own.bin -o /root/vrr.bin --add-hdmi --vrr-range 40-75")
    plug(m, HDMI, "vrr")
    m.until(card.showing(HDMI, "vrr") + " && edidctl rescan")
    connector = "org.edidd.Edid1 /org/edidd/Edid1/card0_HDMI_A_1 org.edidd.Edid1.Connector"
    reply = m.visitor(f"busctl --json=short call {connector} Diagnose 'asa{{sv}}' 1 vrr 0")
    # busctl wraps the reply, and each variant in it, in an object that gives the type.
    [findings] = json.loads(reply, object_hook=lambda it: it["data"] if it.keys() == {"type", "data"} else it)
    doctors = map(json.loads, m.visitor(f"edidctl doctor --json {HDMI} --want vrr || true").splitlines())
    assert findings == [{key: value for key, value in each.items() if value is not None} for each in doctors], findings
    assert findings[0]["code"] == "driver-limit" and "7.3" in findings[0]["message"], findings
