# SPDX-License-Identifier: MIT
"""The scripts of kmod/compat/, which run on every machine that builds the module."""
import ast
import gzip
import lzma
import runpy
import struct
import unittest
from pathlib import Path

COMPAT = Path(__file__).resolve().parents[3] / "kmod/compat"
unpack = runpy.run_path(str(COMPAT / "unpack-vmlinuz"))["unpack"]
btf_inside = runpy.run_path(str(COMPAT / "generate-header"))["btf_inside"]
ELF = b"\x7fELF" + bytes(200)
ARM64 = b"MZ" + bytes(54) + b"ARM\x64" + bytes(200)


def btf(names):
    return b"\x9f\xeb\x01\0" + struct.pack("<5I", 24, 0, 12, 12, len(names)) + bytes(12) + names


class Unpack(unittest.TestCase):
    def test_finds_either_kind_of_kernel_after_a_stub_and_a_false_start(self):
        for kernel in ELF, ARM64:
            for compress in gzip.compress, lzma.compress:
                image = b"MZ\0\0zimg\x1f\x8b\x08" + bytes(99) + compress(kernel) + b"signature"
                self.assertEqual(unpack(image), kernel)

    def test_an_uncompressed_kernel_is_not_searched_for_another(self):
        image = ARM64 + gzip.compress(ELF)
        self.assertEqual(unpack(image), image)

    def test_other_compressed_data_is_no_kernel(self):
        self.assertEqual(unpack(gzip.compress(b"CONFIG_64BIT=y\n" * 10)), b"")


class FlatImage(unittest.TestCase):
    def test_the_kernels_btf_is_told_from_a_built_in_programs(self):
        kernels = btf(b"\0int\0elevator_type\0")
        self.assertEqual(btf_inside(ARM64 + btf(b"\0int\0") + kernels + bytes(50)), kernels)

    def test_none_is_refused_with_the_reason(self):
        with self.assertRaisesRegex(SystemExit, "CONFIG_DEBUG_INFO_BTF"):
            btf_inside(ARM64 + b"\x9f\xeb\x01\0")


class Python39(unittest.TestCase):
    def test_the_syntax_is_old_enough_and_no_union_is_evaluated(self):
        for name in "generate-header", "unpack-vmlinuz":
            text = (COMPAT / name).read_text()
            unions = [node for node in ast.walk(ast.parse(text, feature_version=(3, 9)))
                      if isinstance(node, ast.BitOr)]
            self.assertTrue(not unions or "from __future__ import annotations" in text, name)


if __name__ == "__main__":
    unittest.main()
