"""Kernels are compiled once, and still run where nothing can be written."""

import os
import subprocess
import sys

import pytest

PROGRAM = """
import logging

from planloom.core.kernels import kernel

logging.basicConfig(level=logging.INFO)


@kernel
def double(number):
    return 2 * number


print(double(21))
"""


@pytest.fixture
def program(tmp_path):
    (path := tmp_path / "program.py").write_text(PROGRAM)
    return path


def compiles(program, cache):
    env = os.environ | {"PLANLOOM_CACHE": str(cache)}
    ended = subprocess.run([sys.executable, program], env=env, capture_output=True, text=True, check=True)
    assert ended.stdout == "42\n"
    return "Compiling" in ended.stderr


def test_only_the_first_run_compiles(program, tmp_path):
    assert [compiles(program, tmp_path / "cache") for _ in range(2)] == [True, False]


def test_every_run_compiles_when_no_folder_can_be_written(program, tmp_path):
    # Files in the folders' places stop even a user whom permissions do not.
    for name in ("cache", "__pycache__"):
        (tmp_path / name).touch()
    assert [compiles(program, tmp_path / "cache") for _ in range(2)] == [True, True]
