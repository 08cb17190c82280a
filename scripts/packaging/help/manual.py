# SPDX-License-Identifier: MIT
"""A manual page for each command."""
import re
from collections.abc import Iterator

from commands import Argument, Command

FILES = {
    "wfqctl": {
        "{etc}/wfq/wfq.toml": "The weights and goals of `wfq.service`.",
        "/etc/udev/rules.d/zz-wfq-*.rules": "Written by `wfqctl enable --persist`.",
        "/run/wfq/": "Earlier schedulers and weights, kept so as to restore them.",
    },
}


def roff(text: str) -> str:
    for plain, escaped in (("\\", r"\e"), ("-", r"\-"), ("'", r"\(aq"), ("~", r"\(ti")):
        text = text.replace(plain, escaped)
    return re.sub(r"^\.", r"\\&.", re.sub(r"`([^`]*)`", r"\\fB\1\\fR", text), flags=re.MULTILINE)


def page_name(words: list[str]) -> str:
    return "-".join(words)


def commands_with_pages(command: Command) -> Iterator[Command]:
    """What lies below a forwarded command has its pages under the other program's name."""
    yield command
    if not command.is_forwarded:
        for child in command.children:
            yield from commands_with_pages(child)


def usage(command: Command) -> str:
    words = ["[OPTIONS]"]
    for argument in command.positionals:
        word = argument.names[0] + "..." * argument.repeats
        words.append(word if argument.required else f"[{word}]")
    return " ".join(words + ["COMMAND"] * bool(command.children))


def entry(term: str, description: str) -> str:
    return f".TP\n\\fB{roff(term)}\\fR\n{roff(description)}"


def describe(argument: Argument) -> str:
    term = ", ".join(argument.names)
    if term.startswith("-") and argument.takes_value:
        term += " " + ("|".join(argument.choices) or argument.value_type.split(":")[0])
    notes = [argument.description]
    if argument.required and term.startswith("-"):
        notes.append("It is required")
    if limits := re.search(r"\[(\S+) - (\S+)\]", argument.value_type):
        notes.append(f"From {limits[1]} to {limits[2]}")
    if argument.default:
        notes.append(f"The default is {argument.default}")
    return entry(term + "..." * argument.repeats, ". ".join(notes) + ".")


def paragraph(text: str) -> str:
    """One whose later lines are indented is laid out already."""
    first, _, rest = text.partition("\n")
    if not rest.startswith(" "):
        return f".PP\n{roff(text)}"
    opening = ".SH EXAMPLES" if first.startswith("Example") else f".PP\n{roff(first)}"
    return f"{opening}\n.PP\n.EX\n{roff(rest)}\n.EE"


def sections(command: Command, version: str, date: str, etc: str) -> Iterator[str]:
    name = roff(page_name(command.words))
    yield f'.TH {name.upper()} 1 {date} "{version}" "wfq manual"\n.nh\n.ad l'
    yield f".SH NAME\n{name} \\- {roff(command.summary[0].lower() + command.summary[1:])}"
    yield f".SH SYNOPSIS\n.B {' '.join(command.words)}\n{roff(usage(command))}"
    yield f".SH DESCRIPTION\n{roff(command.summary)}."
    if command.target:
        yield f".PP\nIt runs {roff('`' + ' '.join(command.target) + '`')}, with the same arguments."
    paragraphs = [paragraph(text) for text in command.footer.split("\n\n") if text]
    yield from (text for text in paragraphs if not text.startswith(".SH"))
    if command.children:
        yield ".SH COMMANDS"
        yield from (entry(f"{page_name([*(command.target or command.words), child.words[-1]])}(1)",
                          f"{child.summary}.") for child in command.children)
    yield ".SH OPTIONS"
    group = ""
    for argument in command.positionals + command.options:
        if argument.group != group:
            group = argument.group
            yield f".SS {roff(group)}"
        yield describe(argument)
    yield from (text for text in paragraphs if text.startswith(".SH"))
    if len(command.words) > 1:
        yield f".SH SEE ALSO\n.BR {roff(page_name(command.target or command.words[:-1]))} (1)"
        return
    if files := FILES.get(command.words[0]):
        yield ".SH FILES"
        yield from (entry(path.format(etc=etc), purpose) for path, purpose in files.items())
    yield ".SH SEE ALSO\nThe full manual is in share/doc/wfqctl, under the same prefix."
