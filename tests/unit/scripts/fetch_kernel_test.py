# SPDX-License-Identifier: MIT
"""fetch-kernel, with the real apt on a small archive of the test's own."""
import gzip
import hashlib
import os
import shutil
import socket
import subprocess
import tempfile
import unittest
from pathlib import Path

FETCH = Path(__file__).resolve().parents[3] / "scripts/fetch-kernel"


@unittest.skipUnless(shutil.which("apt-get") and os.path.exists("/sbin/depmod"), "needs apt, kmod")
class FetchKernel(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.work = Path(scratch.name)
        self.pool = self.work / "pool"
        self.pool.mkdir()
        (self.work / "etc/apt.conf.d").mkdir(parents=True)
        (self.work / "etc/preferences.d").mkdir()
        (self.work / "apt.conf").write_text(f'Dir::Etc "{self.work}/etc";\nAcquire::Retries "0";\n'
                                            'Acquire::http::Proxy "DIRECT";\n')
        self.use_source(f"copy:{self.pool}")

    def use_source(self, address):
        (self.work / "etc/sources.list").write_text(f"deb [trusted=yes] {address} ./\n")

    def use_dead_mirror(self):
        """A port that is ours, and that nothing listens on."""
        port = socket.socket()
        self.addCleanup(port.close)
        port.bind(("127.0.0.1", 0))
        self.use_source(f"http://127.0.0.1:{port.getsockname()[1]}")

    def publish(self, name, files=(), depends=""):
        control = (f"Package: {name}\nVersion: 1\nArchitecture: amd64\nMaintainer: none\n"
                   + (f"Depends: {depends}\n" if depends else "") + "Description: none\n")
        tree, deb = self.work / name, self.pool / f"{name}.deb"
        for path, data in [("DEBIAN/control", control.encode()), *files]:
            (tree / path).parent.mkdir(parents=True, exist_ok=True)
            (tree / path).write_bytes(data)
        (tree / "DEBIAN").chmod(0o755)
        subprocess.run(["dpkg-deb", "-Znone", "-b", tree, deb], check=True, capture_output=True)
        with (self.pool / "Packages").open("a") as index:
            index.write(f"{control}Filename: ./{deb.name}\nSize: {deb.stat().st_size}\n"
                        f"SHA256: {hashlib.sha256(deb.read_bytes()).hexdigest()}\n\n")

    def publish_kernel(self, release, lib="lib", headers=True, suffix=""):
        self.publish(f"linux-image-{release}{suffix}", [
            (f"boot/vmlinuz-{release}", gzip.compress(b"\x7fELF")),
            (f"{lib}/modules/{release}/modules.order", b"")])
        if headers:
            self.publish(f"linux-headers-{release}",
                         [(f"usr/src/linux-headers-{release}/Makefile", b"")])

    def fetch(self, name):
        return subprocess.run([FETCH, name], capture_output=True, text=True, check=False, env={
            "PATH": "/usr/bin:/bin", "APT_CONFIG": str(self.work / "apt.conf"),
            "WFQ_CACHE": str(self.work / "cache")})

    def release_of(self, name):
        result = self.fetch(name)
        self.assertEqual(result.returncode, 0, result.stderr)
        folder = Path(result.stdout.strip())
        self.assertTrue((folder / "modules/modules.order").exists())
        return (folder / "release").read_text().strip()

    def age_cache(self):
        for path in [*self.work.glob("cache/kernels/*"), *self.work.glob("cache/apt/*/updated")]:
            os.utime(path, (0, 0), follow_symlinks=False)

    def test_takes_the_newest_of_the_series_that_has_headers(self):
        for release in "6.1.0-9-amd64", "6.1.0-10-amd64", "6.1.0-12-rt-amd64", "6.12.1+deb12-amd64":
            self.publish_kernel(release)
        self.publish_kernel("6.1.0-11-amd64", headers=False)
        self.assertEqual(self.release_of("6.1"), "6.1.0-10-amd64")
        self.assertEqual(self.release_of("6.1-rt"), "6.1.0-12-rt-amd64")

    def test_a_half_published_update_needs_no_signed_image_but_all_of_the_headers(self):
        self.publish_kernel("6.12.2-amd64", suffix="-unsigned")
        self.publish_kernel("6.12.3-amd64", headers=False)
        self.publish("linux-headers-6.12.3-amd64", depends="linux-headers-6.12.3-common (= 1)")
        self.assertEqual(self.release_of("6.12"), "6.12.2-amd64")

    def test_modules_may_be_below_usr(self):
        self.publish_kernel("6.12.9+deb13-amd64", lib="usr/lib")
        self.assertEqual(self.release_of("6.12"), "6.12.9+deb13-amd64")

    def test_outside_debian_the_systems_own_kernel_stands_in(self):
        self.publish_kernel("6.8.0-50-generic")
        self.publish("linux-image-generic", depends="linux-image-6.8.0-50-generic, linux-firmware")
        self.assertEqual(self.release_of("6.12"), "6.8.0-50-generic")
        self.assertIn("not among apt's sources", self.fetch("6.12-arm64").stderr)

    def test_an_unreachable_mirror_has_its_own_status(self):
        self.use_dead_mirror()
        result = self.fetch("7")
        self.assertEqual(result.returncode, os.EX_UNAVAILABLE, result.stderr)
        self.assertIn("the mirror is unreachable", result.stderr)

    def test_a_missing_kernel_is_a_failure(self):
        self.publish("hello")
        self.assertEqual(self.fetch("7").returncode, 1)

    def test_the_cache_follows_the_mirror_and_outlasts_it(self):
        self.publish_kernel("7.1.0-amd64")
        self.assertEqual(self.release_of("7"), "7.1.0-amd64")
        self.publish_kernel("7.2.0-amd64")
        self.age_cache()
        self.assertEqual(self.release_of("7"), "7.2.0-amd64")
        self.use_dead_mirror()
        self.age_cache()
        self.assertEqual(self.release_of("7"), "7.2.0-amd64")


if __name__ == "__main__":
    unittest.main()
