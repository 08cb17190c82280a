# SPDX-License-Identifier: MIT
# shellcheck shell=bash
# bash completion for wfqctl; the tables come from its --describe-command.

# Names never pass through `compgen -W`, which would expand them.
_wfqctl_offer() {
    local name
    for name; do
        [[ $name != "$cur"* ]] || COMPREPLY+=("$name")
    done
}

_wfqctl() {
    local cur words cword path=wfqctl index offer names
    local -A options values
    # TABLES
    _init_completion || return
    for ((index = 1; index < cword; index++)); do
        if [[ ${words[index]} == -- && ${values[$path]-} == program ]]; then
            _command_offset $((index + 1))
            return
        fi
        [[ -z ${options["$path ${words[index]}"]-} ]] || path+=" ${words[index]}"
    done

    offer=${values[$path]-}
    if [[ ${words[cword - 1]} == -* && -n ${values["$path ${words[cword - 1]}"]-} ]]; then
        offer=${values["$path ${words[cword - 1]}"]}
    elif [[ $cur == -* || -z $offer ]]; then
        offer="choice ${options[$path]}"
    fi
    case $offer in
    choice*) read -ra names <<<"${offer#choice}" ;;
    program) mapfile -t names < <(compgen -c -- "$cur") ;;
    file) _filedir ;;
    disk)
        [[ $cur != */* ]] || _filedir
        mapfile -t names < <(command ls /sys/block 2>/dev/null)
        ;;
    group)
        # This has bash quote what it inserts.
        compopt -o filenames 2>/dev/null
        mapfile -t names < <(find /sys/fs/cgroup -mindepth 1 -type d -printf '/%P\n%f\n' 2>/dev/null)
        ;;
    esac
    _wfqctl_offer "${names[@]}"
}
complete -F _wfqctl wfqctl
