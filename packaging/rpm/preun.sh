#!/bin/sh
# $1 is 0 on removal, and 1 on an upgrade.
if [ "$1" -eq 0 ]; then
    /usr/lib/edidd/removal-notice >&2 || true
    systemctl stop edidd-admin.service || true
    systemctl disable --now edidd.service edidd-autoprobe.service edidd-probe.service edidd-override.service edidd-units.service || true
    setfacl -x group:edidd /dev/i2c-* 2>/dev/null || true
fi
