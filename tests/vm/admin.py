"""The service on the bus, with real polkit."""

import json
import shlex

import card
from card import HDMI
from desktops import SWAY, running
from machine import Machine, as_user

ADMIN = "org.edidd.Admin1 /org/edidd/Admin1 org.edidd.Admin1.Overrides"
BYTES = "$(wc -c </tmp/fixed.bin) $(od -An -v -tu1 /tmp/fixed.bin)"
TRY = f"busctl --timeout=120 call {ADMIN} Try 'saya{{sv}}' {HDMI} {BYTES} 0"
PASSWORD = "only-in-the-guest"
RULE = "/etc/polkit-1/rules.d/50-test.rules"
IS_GONE = "[ $(systemctl show -P ActiveState edidd-admin) = inactive ]"

# Each line is Perl, and runs after the service's own change of identity.
FORBIDDEN = [
    'open F, "</etc/shadow"',
    'open F, "</root/fixed.bin"',
    'open F, "</proc/1/environ"',
    'open F, ">/etc/escaped"',
    'open F, ">/usr/escaped"',
    'open F, ">/run/escaped"',
    'open F, ">/proc/sys/kernel/core_pattern"',
    'open F, ">/sys/module/printk/parameters/time"',
    '-e "/run/systemd/private" || -e "/run/systemd/system" || -e "/run/udev/control"',
    "kill 0, 1",
    "$> = 0; $> == 0",
    'system("systemctl --no-ask-password daemon-reload") == 0',
]


def refusal(m: Machine, command: str) -> str:
    status, output = m.guest.attempt(as_user("visitor", command))
    assert status != 0 and card.shown(m, HDMI) == "own", output
    card.assert_no_trace(m)
    return output


def a_user_whom_polkit_refuses_changes_nothing(m: Machine) -> None:
    m.root("install -m 644 /root/fixed.bin /tmp")
    assert m.visitor(f"busctl --timeout=120 call {ADMIN} List") == "aa{sv} 0"
    assert "password" in refusal(m, TRY)
    rule = "polkit.addRule(function (action) { if (/^org.edidd/.test(action.id)) return polkit.Result.NO; });"
    m.root(f"echo {shlex.quote(rule)} >{RULE}; systemctl restart polkit")
    assert "polkit has refused" in refusal(m, f"edidctl override apply {HDMI} /tmp/fixed.bin --yes")
    m.root(f"rm {RULE}")


def without_polkit_only_root_is_served_and_its_trial_ends_when_it_leaves(m: Machine) -> None:
    m.root("systemctl mask --now polkit")
    refusal(m, TRY)
    assert "seconds" in m.root(TRY)
    m.until(card.showing(HDMI, "own"))
    m.root("systemctl unmask polkit")


def the_service_is_root_only_for_files_and_cannot_command_systemd(m: Machine) -> None:
    status = m.root(f"busctl call {ADMIN} List; cat /proc/$(systemctl show -P MainPID edidd-admin)/task/*/status")
    uid = m.root("id -u edidd-admin")
    wanted = {f"Uid:\t{uid}\t{uid}\t{uid}\t0", *(f"Cap{it}:\t{0:016}" for it in ("Prm", "Eff", "Amb"))}
    assert {it for it in status.splitlines() if it.startswith(("Uid", "CapPrm", "CapEff", "CapAmb"))} == wanted, status
    # 122 is setfsuid on x86-64.
    attempts = [*FORBIDDEN, 'open F, ">/run/edidd/allowed"']
    script = "syscall 122, 0;" + "".join(f"print q({it}) if do {{ {it} }};" for it in attempts)
    changes = (
        "/^Upholds/d; s/^Type=.*/Type=oneshot/;"
        r"s,^ExecStart=.*,ExecStart=/usr/bin/perl /run/edidd/attempts\nStandardOutput=truncate:/root/allowed\n"
        "StandardError=null,"
    )
    m.root(f"echo {shlex.quote(script)} >/run/edidd/attempts")
    m.root(f"sed {shlex.quote(changes)} /usr/lib/systemd/system/edidd-admin.service >/run/systemd/system/copy.service")
    allowed = m.root("systemctl daemon-reload; systemctl start copy; cat /root/allowed")
    assert allowed == attempts[-1], allowed


def on_a_terminal(m: Machine, command: str, *dialogue: tuple[str, str]) -> None:
    """Types each answer once its question has appeared once more. The command goes on after the last."""
    line = shlex.quote(f"{as_user('visitor', command)}; echo ended=$?")
    m.root(
        "rm -f /run/keyboard /run/screen; mkfifo /run/keyboard; exec 3<>/run/keyboard;"
        f"setsid script -qfec {line} /run/screen <&3 >/dev/null &"
    )
    for index, (question, answer) in enumerate(dialogue):
        count = [asked for asked, _ in dialogue[: index + 1]].count(question)
        m.until(f"[ $(cat /run/screen | grep -c '{question}') -ge {count} ] || grep -q 'ended=[0-9]' /run/screen")
        # The agent discards what was typed before it has turned the echo off.
        m.root(f"sleep 1; echo {answer} 1<>/run/keyboard")


def ending(m: Machine) -> str:
    m.until("grep -q 'ended=[0-9]' /run/screen")
    return m.root("cat /run/screen")


def a_trial_ends_although_the_service_is_killed(m: Machine) -> None:
    m.root(f"usermod -aG sudo visitor; echo visitor:{PASSWORD} | chpasswd; systemctl restart polkit")
    on_a_terminal(m, f"edidctl override apply {HDMI} /tmp/fixed.bin", ("Password:", PASSWORD))
    m.until("grep -q 'Keep this override\\|ended=[0-9]' /run/screen")
    assert card.shown(m, HDMI) != "own", m.root("cat /run/screen")
    m.root("kill -KILL $(systemctl show -P MainPID edidd-admin); pkill -KILL -u visitor -x edidctl")
    m.until(f"{card.showing(HDMI, 'own')} && [ $(systemctl show -P ActiveState edidd-override) = inactive ]")
    card.assert_no_trace(m)


def under_sway_a_user_adds_a_resolution_and_keeps_it(m: Machine) -> None:
    # Arch enables no service, and this one cannot do that itself.
    m.root("systemctl disable edidd-override; echo testcard >/etc/modules-load.d/testcard.conf")
    with running(m, SWAY):
        apply = f"edidctl override apply {HDMI} --add-mode 1120x630@60:rb --persist"
        on_a_terminal(m, apply, ("Password:", PASSWORD), ("Keep this override", "y"), ("Password:", PASSWORD))
        assert "ended=0" in (output := ending(m)), output
        assert SWAY.modes(m) == {*card.MODES["own"], "1120x630@60"}
    assert m.root("stat -c %U /etc/edidd/overrides/*") == "root"


def the_idle_service_ends_within_a_minute(m: Machine) -> None:
    m.root(f"timeout 60 sh -c {shlex.quote(f'until {IS_GONE}; do sleep 1; done')}")


def the_resolution_is_there_after_a_reboot(m: Machine) -> None:
    m.until("[ -e /sys/kernel/debug/testcard ]")
    card.plug(m, HDMI, "own")
    m.until(f"edidctl modes {HDMI} | grep -q 1120x630")
    with running(m, SWAY):
        assert "1120x630@60" in SWAY.modes(m)
    (listed,) = json.loads(m.visitor(f"busctl --timeout=120 --json=short call {ADMIN} List"))["data"][0]
    assert listed["kept"]["data"] and listed["active"]["data"], listed
