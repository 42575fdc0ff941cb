"""Runs the C tests in core/, built with the sanitizers."""

import re
import subprocess

import pytest

from wireshark import ASAN_OPTIONS, SANITIZED

PROGRAM = SANITIZED / "tests/core_tests"
# Newer GLib lists the names as TAP comments.
NAMES = re.findall(r"^(?:# )?(/\S+)$", subprocess.check_output([PROGRAM, "-l"], text=True), re.MULTILINE)


@pytest.mark.parametrize("name", NAMES)
def test_core(name):
    done = subprocess.run(["env", f"ASAN_OPTIONS={ASAN_OPTIONS}", PROGRAM, "-p", name], capture_output=True, text=True)
    assert (done.returncode, f"ok 1 {name}" in done.stdout) == (0, True), done.stdout + done.stderr
