# SPDX-License-Identifier: MIT
"""The tree of a program's commands, as its --describe-command gives it."""
import json
import re
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

# The group in which wfqctl lists the commands that it hands over.
FORWARDED = "Commands of other programs"


@dataclass
class Argument:
    """An option, or a positional argument."""
    names: list[str]
    description: str
    group: str
    # Empty for a flag. CLI11 adds each check after a colon, as in TEXT:{csv,html}.
    value_type: str
    default: str
    required: bool
    repeats: bool

    @property
    def takes_value(self) -> bool:
        return bool(self.value_type)

    @property
    def choices(self) -> list[str]:
        found = re.search(r":\{(.*?)\}", self.value_type)
        return found[1].split(",") if found else []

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
        return "file" if re.match("TEXT|FILE|ADDR|PREFIX", self.value_type) else "nothing"


@dataclass
class Command:
    words: list[str]
    summary: str
    footer: str
    options: list[Argument]
    positionals: list[Argument]
    children: list["Command"]
    is_forwarded: bool
    # The other program's command that a forwarded one runs, if that program was built.
    target: list[str] | None = None

    def walk(self) -> Iterator["Command"]:
        yield self
        for child in self.children:
            yield from child.walk()


def from_json(described: dict[str, Any], words: list[str]) -> Command:
    arguments = [Argument(**argument) for argument in described["arguments"]]
    return Command(
        words, described["summary"].rstrip("."), described["footer"],
        options=[argument for argument in arguments if argument.names[0].startswith("-")],
        positionals=[argument for argument in arguments if not argument.names[0].startswith("-")],
        children=[from_json(child, [*words, child["words"][-1]])
                  for child in described["children"]],
        is_forwarded=described["group"] == FORWARDED)


def describe(program: Path, *words: str) -> Any:
    # Without a PATH, wfqctl hands over only to the programs that were built with it.
    return json.loads(subprocess.check_output([program, *words, "--describe-command"],
                                              env={"PATH": str(program.parent)}))


def follow(program: Path, forwarded: Command) -> Command:
    try:
        described = describe(program, *forwarded.words[1:])
    except subprocess.CalledProcessError:
        return forwarded
    command = from_json(described, forwarded.words)
    command.is_forwarded, command.target = True, described["words"]
    return command


def read_program(program: Path) -> Command:
    root = from_json(describe(program), [program.name])
    root.children = [follow(program, child) if child.is_forwarded else child
                     for child in root.children]
    return root
