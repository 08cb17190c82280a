# SPDX-License-Identifier: MIT
"""Unpacks packages from apt into wfq's cache. Nothing here installs anything, or needs root."""
