# SPDX-License-Identifier: MIT
"""The tree of wfqctl's commands, read from their --help."""
import re
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass, field

HEADING = re.compile(r" *(Positionals|Options|Subcommands):|\[Option Group: (.*)\]")
# CLI11 starts a description this far after the start of its entry.
NAME_WIDTH = 28


@dataclass
class Argument:
    """An option, or a positional argument."""
    names: list[str]
    signature: str
    description: str
    group: str

    @property
    def takes_value(self) -> bool:
        return bool(self.signature)

    @property
    def repeats(self) -> bool:
        return "..." in self.signature

    @property
    def choices(self) -> list[str]:
        found = re.search(r":\{(.*?)\}", self.signature)
        return found[1].split(",") if found else []

    @property
    def default(self) -> str:
        found = re.search(r"=(\S+)", self.signature)
        return found[1] if found else ""

    @property
    def kind(self) -> str:
        """What a shell should offer for its value."""
        name = self.names[-1].lstrip("-").lower()
        if self.choices:
            return "choice"
        if name in ("disk", "device", "overwrite"):
            return "disk"
        if name in ("group", "parent"):
            return "group"
        if name in ("command", "cmd"):
            return "program"
        return "file" if re.match("TEXT|FILE|ADDR|PREFIX", self.signature) else "nothing"


@dataclass
class Command:
    words: list[str]
    summary: str
    usage: str
    footer: str = ""
    options: list[Argument] = field(default_factory=list)
    positionals: list[Argument] = field(default_factory=list)
    children: list["Command"] = field(default_factory=list)

    def walk(self) -> Iterator["Command"]:
        yield self
        for child in self.children:
            yield from child.walk()


def read_argument(line: str, lines: list[str], group: str) -> Argument:
    """A long entry has its description on the next of `lines`, which this takes."""
    entry = line.strip()
    if lines and lines[0].startswith(" " * NAME_WIDTH):
        description = lines.pop(0)
    else:
        entry, description = entry[:NAME_WIDTH], entry[NAME_WIDTH:]
    names, _, signature = entry.partition(" ")
    return Argument(re.sub(r"\{.*?\}", "", names).split(","),
                    re.sub(r"(Excludes|Needs):.*|REQUIRED", "", signature).strip(),
                    description.strip(), group)


def read_command(program: str, path: tuple[str, ...] = ()) -> Command:
    text = subprocess.check_output([program, *path, "--help"], text=True)
    summary, _, rest = text.partition("\nUsage: ")
    usage, *lines = rest.splitlines()
    words = ["wfqctl", *path]
    command = Command(words, summary.rstrip("."), " ".join(usage.split()[len(words):]))
    section = group = ""
    while lines:
        line = lines.pop(0)
        if heading := HEADING.fullmatch(line):
            section, group = heading[1] or section, heading[2] or group
        elif line[:1].strip():
            command.footer = "\n".join([line, *lines]).strip()
            break
        elif line.strip():
            argument = read_argument(line, lines, group)
            if section == "Subcommands":
                command.children.append(read_command(program, (*path, argument.names[0])))
            else:
                (command.options if section == "Options" else command.positionals).append(argument)
    if not any("--help" in option.names for option in command.options):
        raise ValueError(f"cannot make out the help of {' '.join(words)}")
    return command
