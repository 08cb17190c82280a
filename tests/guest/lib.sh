# SPDX-License-Identifier: MIT
# shellcheck shell=bash
# What every scenario starts from. A failed command ends the scenario; a failed
# check fails it at the end.
set -Eeuo pipefail

if [[ ! -e /run/run-scenario ]]; then
    echo "This changes disks and cgroups, so it runs only in a guest: scripts/guest $0" >&2
    exit 2
fi

failed_checks=0
trap 'echo "not ok - ${BASH_SOURCE[0]}:$LINENO: $BASH_COMMAND" >&2' ERR
trap '((failed_checks == 0)) || exit 1' EXIT

# check DESCRIPTION COMMAND...
check() {
    if "${@:2}"; then
        echo "ok - $1"
    else
        echo "not ok - $1"
        failed_checks=$((failed_checks + 1))
    fi
}

# check_range DESCRIPTION EXPRESSION LOW [HIGH], in awk's arithmetic.
check_range() {
    local value
    value=$(awk "BEGIN { printf \"%.6g\", $2 }") || value="cannot work out $2"
    check "$1: $value (want ${3} to ${4:-any})" \
        awk -v v="$value" "BEGIN { exit !(v ~ /^-?[0-9]/ && v >= ($3) ${4:+&& v <= ($4)}) }"
}

# fails COMMAND...
fails() {
    ! "$@"
}

# model_disk PROFILE [COUNT [PARAMETER=VALUE...]] replaces /dev/modela, /dev/modelb and so on.
model_disk() {
    local parameters='' figures='' disk word
    # shellcheck disable=SC2013 # a profile is a list of words
    for word in $(awk -v name="$1" '/^[^ ]/ { mine = $1 == name; $1 = "" } mine' \
        "$WFQ_ROOT/tests/model-disk/profiles.txt"); do
        case ${word%=*} in
        tags | queues | rotational | write_cache | instant) parameters+=" $word" ;;
        *) figures+=" $word" ;;
        esac
    done
    [[ -n $parameters$figures ]] || { echo "no model disk is called $1" >&2 && return 1; }
    [[ ! -e /sys/module/model_disk ]] || rmmod model_disk
    # shellcheck disable=SC2086 # lists of words
    modprobe model_disk $parameters disks="${2:-1}" "${@:3}"
    for disk in /sys/block/model?; do
        # shellcheck disable=SC2086
        set_figures "${disk##*/}" $figures
    done
}

# set_figures DISK NAME=VALUE...
set_figures() {
    local figure
    for figure in "${@:2}"; do
        echo "${figure#*=}" >"/sys/block/$1/model/${figure%=*}"
    done
}
