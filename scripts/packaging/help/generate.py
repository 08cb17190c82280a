# SPDX-License-Identifier: MIT
"""generate.py WFQCTL SHARE ETC writes manual pages and shell completion.

It covers whichever of wfq's programs are in WFQCTL's folder. Each file's name begins with its
program's: man/man1/PROGRAM[-COMMAND].1, bash-completion/completions/PROGRAM and
zsh/site-functions/_PROGRAM.
"""
import os
import subprocess
import sys
import time
from pathlib import Path

import completion
import manual
from commands import read_program

PROGRAMS = ("wfqctl", "wfq-bench", "wfq-coord", "wfq-spread")


def write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)


def fill(template: str, program: str, tables: str) -> str:
    """The templates are written for wfqctl."""
    text = Path(__file__).with_name(template).read_text()
    text = text.replace("_wfqctl", "_" + program.replace("-", "_")).replace("wfqctl", program)
    return text.replace("    # TABLES\n", tables)


def generate(program: Path, share: Path, etc: str) -> None:
    root = read_program(program)
    version = subprocess.check_output([program, "--version"], text=True).strip()
    built = float(os.environ.get("SOURCE_DATE_EPOCH", time.time()))
    date = time.strftime("%Y-%m-%d", time.gmtime(built))
    for command in manual.commands_with_pages(root):
        write(share / f"man/man1/{manual.page_name(command.words)}.1",
              "\n".join(manual.sections(command, version, date, etc)) + "\n")
    write(share / "bash-completion/completions" / program.name,
          fill("completion.bash", program.name, completion.bash_tables(root)))
    write(share / f"zsh/site-functions/_{program.name}",
          fill("completion.zsh", program.name, completion.zsh_tables(root)))


def main(wfqctl: Path, share: Path, etc: str) -> None:
    built = [path for name in PROGRAMS if (path := wfqctl.absolute().with_name(name)).exists()]
    for program in built:
        generate(program, share, etc)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3])
