#!/usr/bin/env bash
# Prints a line for each monitor, and then for each one that comes, goes or changes. It lists them
# again when the daemon is restarted. It needs busctl and jq.
set -euo pipefail

NAME=org.edidd.Edid1

# get PATH INTERFACE PROPERTY prints nothing if the monitor or the daemon has gone again by now.
get() {
    busctl --auto-start=no --json=short get-property "$NAME" "$1" "$NAME.$2" "$3" 2>/dev/null |
        jq --raw-output '[.data] | flatten[]' || true
}

# A daemon that starts sends no signal for the monitors that it finds.
list() {
    get /org/edidd/Edid1 Manager Monitors | while read -r path; do
        echo "present $(get "$path" Monitor Id) $(get "$path" Monitor DisplayName)"
    done
}

# None of these arguments ever holds a quote.
read_arguments() {
    for argument in "$@"; do
        IFS='"' read -r _ "${argument?}" _
    done
}

path='' event='' id='' owner=''
# `busctl monitor` is for root alone. dbus-monitor falls back to a plain subscription.
dbus-monitor --system "type='signal',sender='$NAME',member='MonitorChanged'" \
    "type='signal',sender='org.freedesktop.DBus',member='NameOwnerChanged',arg0='$NAME'" 2>/dev/null |
    while read -r header; do
        case $header in
            *member=NameAcquired) echo listening && list ;;
            *member=NameOwnerChanged)
                read_arguments _ _ owner
                [ -z "$owner" ] || list
                ;;
            *member=MonitorChanged)
                read_arguments path event id
                if [ "$event" = disconnected ]; then
                    echo "$event $id"
                else
                    echo "$event $id $(get "$path" Monitor DisplayName)"
                fi
                ;;
        esac
    done
