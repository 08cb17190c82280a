# SPDX-License-Identifier: MIT
"""A manual page for each command."""
import re
from collections.abc import Iterator

from commands import Argument, Command


def roff(text: str) -> str:
    for plain, escaped in (("\\", r"\e"), ("-", r"\-"), ("'", r"\(aq"), ("~", r"\(ti")):
        text = text.replace(plain, escaped)
    return re.sub(r"^\.", r"\\&.", re.sub(r"`([^`]*)`", r"\\fB\1\\fR", text), flags=re.MULTILINE)


def page_name(command: Command) -> str:
    return "-".join(command.words)


def entry(term: str, description: str) -> str:
    return f".TP\n\\fB{roff(term)}\\fR\n{roff(description)}"


def describe(argument: Argument) -> str:
    term = ", ".join(argument.names)
    if term.startswith("-") and argument.takes_value:
        term += " " + ("|".join(argument.choices) or re.split("[ :=]", argument.signature)[0])
    notes = [argument.description]
    if limits := re.search(r"\[(\S+) - (\S+)\]", argument.signature):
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
    name = roff(page_name(command))
    yield f'.TH {name.upper()} 1 {date} "{version}" "wfq manual"\n.nh\n.ad l'
    yield f".SH NAME\n{name} \\- {roff(command.summary[0].lower() + command.summary[1:])}"
    yield f".SH SYNOPSIS\n.B {' '.join(command.words)}\n{roff(command.usage)}"
    yield f".SH DESCRIPTION\n{roff(command.summary)}."
    paragraphs = [paragraph(text) for text in command.footer.split("\n\n") if text]
    yield from (text for text in paragraphs if not text.startswith(".SH"))
    if command.children:
        yield ".SH COMMANDS"
        yield from (entry(f"{page_name(child)}(1)", f"{child.summary}.")
                    for child in command.children)
    yield ".SH OPTIONS"
    group = ""
    for argument in command.positionals + command.options:
        if argument.group != group:
            group = argument.group
            yield f".SS {roff(group)}"
        yield describe(argument)
    yield from (text for text in paragraphs if text.startswith(".SH"))
    if len(command.words) > 1:
        yield f".SH SEE ALSO\n.BR {roff('-'.join(command.words[:-1]))} (1)"
    else:
        yield ".SH FILES"
        yield entry(f"{etc}/wfq/wfq.toml", "The weights and goals of `wfq.service`.")
        yield entry("/etc/udev/rules.d/zz-wfq-*.rules", "Written by `wfqctl enable --persist`.")
        yield entry("/run/wfq/", "Earlier schedulers and weights, kept so as to restore them.")
        yield ".SH SEE ALSO\nThe full manual is in share/doc/wfqctl, under the same prefix."
