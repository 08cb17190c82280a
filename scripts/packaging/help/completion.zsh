#compdef wfqctl
# SPDX-License-Identifier: MIT
# zsh completion for wfqctl; the tables come from its --describe-command.

_wfq_disks() {
    local -a disks=(/sys/block/*(N:t))
    if [[ $PREFIX == */* ]]; then _files; else compadd "$@" -a disks; fi
}

_wfq_groups() {
    local -a groups=(/sys/fs/cgroup/**/*(N/))
    compadd "$@" -- ${groups#/sys/fs/cgroup} ${groups:t}
}

_wfqctl_command() {
    local -a specs children line state state_descr context
    local -A opt_args
    # TABLES
    if (( ! $#children )); then
        _arguments -S : $specs
        return
    fi
    _arguments : $specs ':command:->command' '*::argument:->argument' && return
    case $state in
    command) _describe command children ;;
    argument) _wfqctl_command "$1 $words[1]" ;;
    esac
}

_wfqctl_command wfqctl
