# SPDX-License-Identifier: MIT
"""The tables that completion.bash and completion.zsh complete from."""
import re
import shlex

from commands import Argument, Command


def bash_offer(argument: Argument) -> str:
    return " ".join([argument.kind, *argument.choices])


def bash_tables(root: Command) -> str:
    options: dict[str, str] = {}
    values: dict[str, str] = {}
    for command in root.walk():
        path = " ".join(command.words)
        options[path] = " ".join(name for option in command.options for name in option.names)
        values |= {f"{path} {name}": bash_offer(option) for option in command.options
                   if option.takes_value for name in option.names}
        if command.children:
            values[path] = " ".join(["choice", *(child.words[-1] for child in command.children)])
        elif command.positionals:
            values[path] = bash_offer(command.positionals[0])
    return "".join(
        f"    {name}=(\n"
        + "".join(f"        [{shlex.quote(key)}]={shlex.quote(table[key])}\n" for key in table)
        + "    )\n" for name, table in (("options", options), ("values", values)))


def zsh_text(text: str) -> str:
    return re.sub(r"([][:\\])", r"\\\1", text)


def zsh_value(argument: Argument) -> str:
    action = {"choice": f"({' '.join(argument.choices)})", "disk": "_wfq_disks",
              "group": "_wfq_groups", "program": "_normal", "file": "_files", "nothing": " "}
    return f":{argument.names[-1].lstrip('-').lower()}:{action[argument.kind]}"


def zsh_case(command: Command) -> str:
    specs = [f"{'*' * option.repeats}{name}[{zsh_text(option.description)}]"
             + (zsh_value(option) if option.takes_value else "")
             for option in command.options for name in option.names]
    for positional in command.positionals:
        prefix = "*:" if positional.kind == "program" else "*" * positional.repeats
        specs.append(prefix + zsh_value(positional))
    children = [f"{child.words[-1]}:{child.summary}" for child in command.children]
    return (f"    {shlex.quote(' '.join(command.words))})\n"
            f"        specs=({shlex.join(specs)})\n"
            f"        children=({shlex.join(children)}) ;;\n")


def zsh_tables(root: Command) -> str:
    return "    case $1 in\n" + "".join(map(zsh_case, root.walk())) + "    esac\n"
