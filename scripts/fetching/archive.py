# SPDX-License-Identifier: MIT
"""apt, run with package lists of its own, on the host's sources or on another Debian release."""
import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

from .cache import CACHE, is_fresh, locked

HOST_ARCHITECTURE = "amd64"
KEYRING = "/usr/share/keyrings/debian-archive-keyring.gpg"
SUITES = {"bookworm": ["bookworm"], "trixie": ["trixie", "trixie-backports"]}
NETWORK_TROUBLE = re.compile(
    r"^.*(Could not (resolve|connect)|Temporary failure|Unable to connect|Cannot initiate|"
    r"Connection (failed|refused|reset|timed out)|\b50[234]  ?[A-Z]).*$", re.MULTILINE)


class FetchError(Exception):
    """Its text is for the user."""


class Unreachable(FetchError):
    """The mirror did not answer, which says nothing about wfq."""


class OldLists(FetchError):
    """The mirror has dropped a file that the lists name. The next Archive reads them again."""


class Archive:
    """The packages of one architecture. With no release named, the sources are the host's."""

    def __init__(self, release: str = "", mirror: str = "",
                 architecture: str = HOST_ARCHITECTURE) -> None:
        if not shutil.which("apt-get"):
            raise FetchError("the guest's kernels come from apt, which this system lacks; "
                             "run this in a Debian container")
        self.release, self.mirror, self.architecture = release, mirror, architecture
        self.folder = CACHE / "apt" / f"{release or 'host'}-{architecture}"
        self.update_errors = ""
        with locked(self.folder):
            if not is_fresh(self.folder / "updated"):
                self._configure()
                self._update()
        self.names = set(self._apt("apt-cache", "pkgnames", "linux-").stdout.split())

    def _configure(self) -> None:
        (self.folder / "lists/partial").mkdir(parents=True, exist_ok=True)
        (self.folder / "archives/partial").mkdir(parents=True, exist_ok=True)
        # With nothing installed, apt resolves every dependency down to the C library.
        (self.folder / "status").touch()
        cleared = ["APT::Architectures", "APT::Default-Release", "APT::Update::Pre-Invoke",
                   "APT::Update::Post-Invoke", "APT::Update::Post-Invoke-Success"]
        settings = {
            "Dir::State": self.folder, "Dir::State::lists": self.folder / "lists",
            "Dir::State::status": self.folder / "status", "Dir::Cache": self.folder,
            "Dir::Cache::pkgcache": "packages.bin", "Dir::Cache::srcpkgcache": "",
            "APT::Architecture": self.architecture, "APT::Architectures::": self.architecture,
            "APT::Install-Recommends": "false", "APT::Sandbox::User": "root",
            "Debug::NoLocking": "true", "Acquire::Languages": "none",
            "Acquire::http::Timeout": "30"}
        if self.release:
            (self.folder / "sources.list").write_text("".join(
                f"deb [signed-by={KEYRING}] {self.mirror} {suite} main\n"
                for suite in SUITES[self.release]))
            settings |= {"Dir::Etc::sourcelist": self.folder / "sources.list",
                         "Dir::Etc::sourceparts": "-", "Dir::Etc::preferences": os.devnull,
                         "Dir::Etc::preferencesparts": "-"}
        (self.folder / "apt.conf").write_text(
            "".join(f"#clear {name};\n" for name in cleared)
            + "".join(f'{name} "{value}";\n' for name, value in settings.items()))

    def _apt(self, tool: str, *arguments: str,
             cwd: str = "/") -> subprocess.CompletedProcess[str]:
        return subprocess.run([tool, "-c", str(self.folder / "apt.conf"), *arguments], cwd=cwd,
                              env=os.environ | {"LC_ALL": "C"}, stdin=subprocess.DEVNULL,
                              capture_output=True, text=True, check=False)

    def _update(self) -> None:
        """One broken source among many is no failure, until something is found to be missing."""
        result = self._apt("apt-get", "update", "-qq", "-o", "APT::Update::Error-Mode=any")
        if result.returncode:
            self.update_errors = result.stderr
        else:
            (self.folder / "updated").touch()

    def require_whole_lists(self) -> None:
        if self.update_errors:
            raise explain(f"read the package lists of {self.release or 'this system'}",
                          self.update_errors)

    def debian_mirror(self) -> str:
        """The address of Debian's main archive among the sources, if it is there."""
        found = self._apt("apt-get", "indextargets", "--format", "$(REPO_URI)", "Origin: Debian",
                          "Label: Debian", "Created-By: Packages").stdout.split()
        return found[0] if found else ""

    def dependencies(self, package: str) -> list[str]:
        """Of several alternatives, only the first."""
        record = self._apt("apt-cache", "show", "--no-all-versions", package).stdout
        line = re.search(r"^Depends: (.*)", record, re.MULTILINE)
        return [re.split("[ :]", entry)[0] for entry in line[1].split(", ")] if line else []

    def download(self, packages: Sequence[str], folder: Path, closure: bool = False) -> None:
        """With `closure`, all that they depend on comes too."""
        if closure:
            plan = self._apt("apt-get", "install", "--simulate", *packages)
            if plan.returncode:
                self.require_whole_lists()
                raise explain(f"find {' '.join(packages)}", plan.stderr)
            packages = re.findall(r"^Inst (\S+)", plan.stdout, re.MULTILINE)
        result = self._apt("apt-get", "download", "-qq", *packages, cwd=str(folder))
        if result.returncode:
            error = explain(f"download {packages[0]}", result.stderr)
            if isinstance(error, Unreachable):
                raise error
            (self.folder / "updated").unlink(missing_ok=True)
            raise OldLists(error)

    def unpack(self, packages: Sequence[str], root: Path, closure: bool = False,
               without: Sequence[str] = ()) -> None:
        """Runs none of the packages' scripts. `without` holds patterns of paths to leave out."""
        root.mkdir(exist_ok=True)
        excluded = [f"--exclude={pattern}" for pattern in ["./usr/share/doc", *without]]
        with tempfile.TemporaryDirectory(dir=root.parent) as downloads:
            self.download(packages, Path(downloads), closure)
            for package in sorted(Path(downloads).glob("*.deb")):
                with subprocess.Popen(["dpkg-deb", "--fsys-tarfile", package],
                                      stdout=subprocess.PIPE) as reader:
                    status = subprocess.run(
                        ["tar", "-x", "--keep-directory-symlink", "-C", str(root), *excluded],
                        stdin=reader.stdout, check=False).returncode
                if status or reader.returncode:
                    raise FetchError(f"cannot unpack {package.name}; is {root}'s disk full?")


def explain(action: str, errors: str) -> FetchError:
    if trouble := NETWORK_TROUBLE.search(errors):
        return Unreachable(f"the mirror is unreachable, so apt cannot {action}: "
                           f"{trouble[0].strip()}")
    return FetchError(f"apt cannot {action}:\n{errors.strip()}")
