#!/bin/sh
# $1 is the number of versions that are installed once this is done.
systemd-sysusers edidd.conf || true
if [ "$1" -eq 1 ]; then
    systemctl enable edidd.service edidd-override.service || true
fi
if [ -d /run/systemd/system ]; then
    systemd-tmpfiles --create edidd.conf || true
    systemctl daemon-reload || true
    systemctl reload dbus.service || true
    udevadm control --reload || true
    # `trigger --settle` would wait for ever in the network namespace that rpm gives to a script.
    udevadm trigger --subsystem-match=i2c-dev || true
    udevadm settle --timeout=30 || true
    if [ "$1" -eq 1 ]; then
        systemctl start edidd.service || true
    else
        systemctl try-restart edidd.service edidd-probe.service edidd-override.service edidd-units.service || true
    fi
fi
