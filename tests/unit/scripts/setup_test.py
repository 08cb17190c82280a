# SPDX-License-Identifier: MIT
"""scripts/setup and its list. Nothing is installed."""
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]


def setup(*arguments, **options):
    return subprocess.run([ROOT / "scripts/setup", *arguments], capture_output=True, text=True,
                          check=False, **options)


class Setup(unittest.TestCase):
    def test_a_section_takes_in_others_and_no_more(self):
        packages = setup("--list", "wfq-spread").stdout.splitlines()
        self.assertIn("libsqlite3-dev", packages)
        self.assertIn("cmake", packages)
        self.assertNotIn("libbpf-dev", packages)

    def test_every_section_that_a_make_file_names_exists(self):
        named = {word for file in ROOT.glob("scripts/make/*.mk")
                 for words in re.findall(r"scripts/setup ([\w /*.-]+)", file.read_text())
                 for word in words.split()}
        result = setup("--list", *named)
        self.assertEqual(result.returncode, 0, result.stderr)

    def test_an_unknown_section_is_refused(self):
        result = setup("--list", "module", "nonesuch")
        self.assertEqual((result.returncode, result.stdout), (1, ""))
        self.assertIn("[nonesuch]", result.stderr)

    def test_without_apt_it_says_what_to_install(self):
        with tempfile.TemporaryDirectory() as path:
            for tool in "awk dirname grep paste realpath sed sort".split():
                Path(path, tool).symlink_to(shutil.which(tool))
            result = setup("module", env={"PATH": path})
        self.assertEqual(result.returncode, 1)
        self.assertRegex(result.stderr, "(?s)no apt.*pahole")


if __name__ == "__main__":
    unittest.main()
