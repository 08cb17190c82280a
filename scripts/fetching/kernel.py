# SPDX-License-Identifier: MIT
"""Finds the newest kernel of a series in apt, and lays it out for the guest and for kbuild."""
import os
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from .archive import HOST_ARCHITECTURE, Archive, FetchError, OldLists, Unreachable
from .cache import CACHE, fill_once, is_fresh, locked
from .toolchain import TRIPLETS, fetch_toolchain, wrap_programs

UNPACK_VMLINUZ = Path(__file__).resolve().parents[2] / "kmod/compat/unpack-vmlinuz"
NAME = re.compile(r"\d+(\.\d+)?(-rt)?(-arm64)?")
# No guest loads these, and they are most of the time that depmod takes.
UNUSED_MODULES = [f"*/modules/*/kernel/{folder}" for folder in (
    "sound", "drivers/gpu", "drivers/iio", "drivers/media", "drivers/net/ethernet",
    "drivers/net/wireless", "drivers/staging")]


@dataclass
class Kernel:
    archive: Archive
    release: str
    packages: list[str]


def whole_kernel(archive: Archive, release: str) -> Kernel | None:
    """None while an update is half published, or once the mirror has dropped the headers."""
    headers, modules = f"linux-headers-{release}", f"linux-modules-{release}"
    # Debian's newer kernels, and Ubuntu's, keep the image and the modules apart.
    layouts = [[f"linux-binary-{release}", modules], [f"linux-binary-unsigned-{release}", modules],
               [f"linux-image-{release}", modules], [f"linux-image-{release}"],
               [f"linux-image-{release}-unsigned"]]
    image = next((layout for layout in layouts if archive.names.issuperset(layout)), None)
    if not image or headers not in archive.names:
        return None
    parts = [name for name in archive.dependencies(headers)
             if re.match(r"linux-(.*headers|kbuild|compiler|base)-", name)]
    if not archive.names.issuperset(parts):
        return None
    extra = archive.names & {f"linux-modules-extra-{release}"}
    return Kernel(archive, release, [*image, *extra, headers, *parts])


def newest(archive: Archive, series: str, flavour: str) -> Kernel | None:
    pattern = re.compile(rf"linux-headers-({re.escape(series)}[.+][^-]*(-\d+)?-{flavour})")
    releases = [match[1] for name in archive.names if (match := pattern.fullmatch(name))]
    releases.sort(key=lambda release: [int(n) for n in re.findall(r"\d+", release)], reverse=True)
    return next((found for release in releases if (found := whole_kernel(archive, release))), None)


def own_kernel(host: Archive) -> Kernel:
    """The one that the system would install, or else the one that it is running."""
    images = [name for meta in ("generic", HOST_ARCHITECTURE)
              for name in host.dependencies(f"linux-image-{meta}")]
    for release in [*(name.removeprefix("linux-image-") for name in images), os.uname().release]:
        if found := whole_kernel(host, release):
            return found
    host.require_whole_lists()
    raise FetchError("apt offers no kernel of this system's together with its headers")


def find(name: str) -> Kernel:
    series, *variants = name.split("-")
    architecture = "arm64" if "arm64" in variants else HOST_ARCHITECTURE
    flavour = f"rt-{architecture}" if "rt" in variants else architecture
    host = Archive()
    if architecture == HOST_ARCHITECTURE and (found := newest(host, series, flavour)):
        return found
    mirror = host.debian_mirror()
    if not mirror:
        if flavour != HOST_ARCHITECTURE:
            host.require_whole_lists()
            raise FetchError(f"Linux {name} comes from Debian, which is not among apt's sources")
        found = own_kernel(host)
        print(f"This system's own Linux {found.release} stands in for {name}", file=sys.stderr)
        return found
    for release in ("trixie", "bookworm"):
        archive = Archive(release, mirror, architecture)
        if found := newest(archive, series, flavour):
            return found
        archive.require_whole_lists()
    raise FetchError(f"neither Debian 12 nor 13 offers Linux {name} with its headers")


def add_toolchain(kernel: Kernel, tools: Archive, kbuild: str, folder: Path) -> None:
    """Another release's headers need its compiler, and its kbuild needs its C library."""
    variables = folder / "headers/.kernelvariables"
    gcc = re.findall(r"gcc-\d+", variables.read_text())[0]
    triplet = TRIPLETS[kernel.archive.architecture]
    compiler = gcc if kernel.archive.architecture == HOST_ARCHITECTURE else f"{gcc}-{triplet}"
    toolchain = fetch_toolchain(tools, [compiler, *tools.dependencies(kbuild)])
    wrap_programs(folder / "root/usr/lib" / kbuild, toolchain)
    with variables.open("a") as file:
        file.write(f"override CROSS_COMPILE = {toolchain}/usr/bin/{triplet}-\n"
                   f"override PAHOLE = {toolchain}/usr/bin/pahole\n")


def unpack(kernel: Kernel, folder: Path) -> None:
    print(f"Unpacking Linux {kernel.release} into {folder.parent}", file=sys.stderr)
    archive, release, root = kernel.archive, kernel.release, folder / "root"
    (root / "usr/lib").mkdir(parents=True)
    (root / "lib").symlink_to("usr/lib")
    kbuild = [name for name in kernel.packages if name.startswith("linux-kbuild-")]
    archive.unpack([name for name in kernel.packages if name not in kbuild], root,
                   without=UNUSED_MODULES)
    (folder / "headers").symlink_to(f"root/usr/src/linux-headers-{release}")
    (folder / "modules").symlink_to(f"root/lib/modules/{release}")
    makefile = folder / "headers/Makefile"
    makefile.write_text(makefile.read_text().replace("/usr/src/", f"{root}/usr/src/"))
    if kbuild:
        tools = Archive(archive.release, archive.mirror)
        tools.unpack(kbuild, root)
        if archive.release:
            add_toolchain(kernel, tools, kbuild[0], folder)
    image = root / f"boot/vmlinuz-{release}"
    if not image.exists():
        image.parent.mkdir(exist_ok=True)
        image.symlink_to(next((folder / "modules").glob("vmlinuz*")))
    for command in (["/sbin/depmod", "-b", str(root), release],
                    [str(UNPACK_VMLINUZ), str(image), str(folder / "vmlinux")]):
        if subprocess.run(command, stdout=sys.stderr, check=False).returncode:
            raise FetchError(f"{command[0]} failed on Linux {release}")
    (folder / "release").write_text(release + "\n")


def fetch_newest(name: str) -> Path:
    kernel = find(name)
    return fill_once(CACHE / "kernels" / kernel.release, "release",
                     lambda folder: unpack(kernel, folder))


def fetch(name: str) -> Path:
    """The kernel's folder. A link called `name` remembers which release was the newest."""
    link = CACHE / "kernels" / name
    with locked(link):
        if is_fresh(link):
            return link.resolve()
        try:
            try:
                folder = fetch_newest(name)
            except OldLists:
                folder = fetch_newest(name)
        except Unreachable as error:
            if not link.exists():
                raise
            folder = link.resolve()
            print(f"Keeping Linux {folder.name}: {error}", file=sys.stderr)
        link.unlink(missing_ok=True)
        link.symlink_to(folder.name)
        return folder
