# SPDX-License-Identifier: MIT
"""press_tab.py bash|zsh PREFIX types at a real shell, and checks what Tab adds."""
import os
import pty
import select
import shlex
import sys

CASES = {"ena": "enable", "enable --per": "--persist", "spread simu": "simulate",
         "spread put --policy ml": "mlml", "report --format mark": "markdown",
         "report VERS": "VERSION", "run -w 10 -- sha256s": "sha256sum"}


def read_until(terminal: int, wanted: str) -> bool:
    seen = b""
    while wanted.encode() not in seen:
        if not select.select([terminal], [], [], 20)[0]:
            print(f"wanted {wanted!r}, saw {seen!r}")
            return False
        seen += os.read(terminal, 4096)
    return True


def main(shell: str, prefix: str) -> None:
    share = shlex.quote(f"{prefix}/share")
    flag, setup = {
        "bash": ("--norc", ". /usr/share/bash-completion/bash_completion; "
                           f". {share}/bash-completion/completions/wfqctl"),
        "zsh": ("-f", f"fpath+=({share}/zsh/site-functions); autoload compinit; compinit -uD"),
    }[shell]
    child, terminal = pty.fork()
    if not child:
        os.execvpe(shell, [shell, flag], {"PATH": "/usr/bin:/bin", "TERM": "dumb"})
    os.write(terminal, f'{setup}; wfqctl() {{ echo "<$*>"; }}; wfqctl ready\n'.encode())
    passed = read_until(terminal, "<ready>")
    for typed, word in CASES.items():
        os.write(terminal, f"wfqctl {typed}\t\n".encode())
        passed &= read_until(terminal, f"<{' '.join([*typed.split()[:-1], word])}>")
    os.close(terminal)
    sys.exit(not passed)


main(*sys.argv[1:])
