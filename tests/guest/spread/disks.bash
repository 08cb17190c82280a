# SPDX-License-Identifier: MIT
# Eight model disks with ext4, for the spread scenarios.

store=$TMPDIR/store
targets=(/run/mnt/{a..h})

spread() {
    case $1 in
    put | get | settle | verify) set -- "$@" --no-progress ;;
    esac
    wfq-spread "$1" "$store" "${@:2}"
}

# make_store WRITE_MBPS [OPTION...]
make_store() {
    local target
    model_disk ssd 8
    for target in "${targets[@]}"; do
        mkdir -p "$target"
        # No lazy initialisation, which would write to the disks during a measurement.
        mkfs.ext4 -q -b 4096 -N 2048 -J size=4 -E lazy_itable_init=0,nodiscard \
            "/dev/model${target##*/}" 512M
        mount -t ext4 "/dev/model${target##*/}" "$target"
        set_figures "model${target##*/}" write_mbps="$1"
    done
    spread init "${targets[@]}" "${@:2}"
}

# holds NAME FILE
holds() {
    spread get "$1" - | cmp - "$2"
}

redirected() {
    spread ls --json | jq '[.files[].redirected] | add'
}
