# SPDX-License-Identifier: MIT
"""Another Debian release's compiler, made to run on this host with that release's C library."""
import hashlib
import shlex
from pathlib import Path

from .archive import Archive
from .cache import CACHE, fill_once

TRIPLETS = {"amd64": "x86_64-linux-gnu", "arm64": "aarch64-linux-gnu"}
LOADER = "ld-linux-x86-64.so.2"


def is_program(path: Path) -> bool:
    """Whether it is an ELF file that asks for the host's loader."""
    if path.is_symlink() or not path.is_file() or ".so" in path.name:
        return False
    with path.open("rb") as file:
        start = file.read(4096)
    return start.startswith(b"\x7fELF") and f"/lib64/{LOADER}".encode() in start


def wrap_programs(folder: Path, toolchain: Path) -> None:
    """Replaces each program by a script that starts it with the toolchain's loader."""
    libraries = [f"{toolchain}/{lib}/{TRIPLETS['amd64']}" for lib in ("usr/lib", "lib")]
    loader = next(path for lib in libraries if (path := Path(lib, LOADER)).exists())
    start = shlex.join([str(loader), "--library-path", ":".join(libraries)])
    for program in [path for path in folder.rglob("*") if is_program(path)]:
        real = program.rename(f"{program}.elf")
        # gcc finds its own parts from its name, and the assembler on the path.
        program.write_text(f'#!/bin/sh\nPATH={shlex.quote(f"{toolchain}/usr/bin")}:$PATH\n'
                           f'exec {start} --argv0 "$0" {shlex.quote(str(real))} "$@"\n')
        program.chmod(0o755)


def fetch_toolchain(archive: Archive, packages: list[str]) -> Path:
    """A folder with those packages and all that they need."""
    def fill(folder: Path) -> None:
        archive.unpack(packages, folder, closure=True,
                       without=["./usr/share", "*/lto1", "*lto-dump*", "*san.a", "*san.so*"])
        wrap_programs(folder, folder)
        # A cross compiler's libc.so and libm.so are linker scripts, which name absolute paths.
        for script in folder.glob("usr/*-linux-gnu/lib/lib[cm].so"):
            script.write_text(script.read_text().replace(f"/{script.parent.relative_to(folder)}/",
                                                         ""))
        (folder / "packages").write_text("\n".join(packages) + "\n")

    digest = hashlib.sha256(" ".join(sorted(packages)).encode()).hexdigest()[:8]
    return fill_once(CACHE / "toolchains" / f"{archive.release}-{digest}", "packages", fill)
