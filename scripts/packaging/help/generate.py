# SPDX-License-Identifier: MIT
"""generate.py WFQCTL SHARE ETC writes manual pages and shell completion from wfqctl's --help."""
import os
import subprocess
import sys
import time
from pathlib import Path

import completion
import manual
from commands import read_command


def write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)


def fill(template: str, tables: str) -> str:
    return Path(__file__).with_name(template).read_text().replace("    # TABLES\n", tables)


def main(program: str, share: Path, etc: str) -> None:
    root = read_command(program)
    version = subprocess.check_output([program, "--version"], text=True).strip()
    built = float(os.environ.get("SOURCE_DATE_EPOCH", time.time()))
    date = time.strftime("%Y-%m-%d", time.gmtime(built))
    for command in root.walk():
        write(share / f"man/man1/{manual.page_name(command)}.1",
              "\n".join(manual.sections(command, version, date, etc)) + "\n")
    write(share / "bash-completion/completions/wfqctl",
          fill("completion.bash", completion.bash_tables(root)))
    write(share / "zsh/site-functions/_wfqctl", fill("completion.zsh", completion.zsh_tables(root)))


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]), sys.argv[3])
