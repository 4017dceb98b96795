#!/usr/bin/env bash
# Prints a line for each monitor that comes, goes or changes. It needs busctl and jq.
set -euo pipefail

describe() {
    busctl --json=short get-property org.edidd.Edid1 "$1" org.edidd.Edid1.Monitor DisplayName |
        jq --raw-output .data
}

# `busctl monitor` is for root alone. dbus-monitor falls back to a plain subscription.
dbus-monitor --system "type='signal',sender='org.edidd.Edid1',member='MonitorChanged'" 2>/dev/null |
    while read -r header; do
        case $header in
            *member=NameAcquired) echo listening ;;
            *member=MonitorChanged)
                # A path, an event and an Id never hold a quote.
                for argument in path event id; do
                    IFS='"' read -r _ "${argument?}" _
                done
                # shellcheck disable=SC2154 # They are read by name above.
                if [ "$event" = disconnected ]; then
                    echo "$event $id"
                else
                    # The monitor may be gone again by now.
                    echo "$event $id $(describe "$path" 2>/dev/null)"
                fi
                ;;
        esac
    done
