"""Kernels are compiled once, and still run where nothing can be written."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pytest

from planloom.core.kernels import kernel

PARTS = """
from planloom.core.kernels import kernel, routine

FACTOR = 2


@routine
def scaled(number):
    return FACTOR * number


@kernel
def halve(number):
    return number // 2
"""
PROGRAM = """
import logging

from parts import halve, scaled
from planloom.core.kernels import compiled_aside, kernel

logging.basicConfig(level=logging.INFO)


@kernel
def answer(number):
    return scaled(number)


print(answer(21))
"""
LARGE = """
from typing import NamedTuple

from planloom.core.kernels import Array, kernel, routine


class Span(NamedTuple):
    first: int
    factor: float


@routine
def head(values: Array, span: Span) -> float:
    return values[span.first] * span.factor


@routine
def unguessed(others: Array) -> int:
    return others[0]


@routine
def tail(values: Array, back: int) -> int:
    return values[len(values) - back]


@kernel
def large(values: Array, at: int) -> float:
    return head(values, Span(at, 0.5)) + tail(values, at) + unguessed(values)
"""
SHARING = """
import contextlib, os

import large, numpy
from planloom.core import aside, compiling


def awaited(*call, wait):
    with aside.running_aside(*call, wait=True):
        return contextlib.nullcontext()


os.sched_getaffinity, compiling.MANY_PARTS, compiling.running_aside = lambda _: (0, 1), 3, awaited
print(large.large(numpy.array([1, 3, 2]), 1), [len(each.part.stats.cache_hits) for each in (large.head, large.tail)])
"""


@pytest.fixture
def program(tmp_path):
    (tmp_path / "parts.py").write_text(PARTS)
    (path := tmp_path / "program.py").write_text(PROGRAM)
    return path


def compiles(program, cache, printed="42\n"):
    env = os.environ | {"PLANLOOM_CACHE": str(cache), "PYTHONPATH": str(program.parent), "PYTHONDONTWRITEBYTECODE": "1"}
    ended = subprocess.run([sys.executable, program], env=env, capture_output=True, text=True, check=True)
    assert ended.stdout == printed
    return "Compiling" in ended.stderr


def test_only_the_first_run_compiles_until_a_constant_in_another_file_changes(program, tmp_path):
    assert [compiles(program, tmp_path / "cache") for _ in range(2)] == [True, False]
    (tmp_path / "parts.py").write_text(PARTS.replace("FACTOR = 2", "FACTOR = 3"))
    assert compiles(program, tmp_path / "cache", "63\n")


@pytest.mark.parametrize("name", ["answer*/*/*.nbc", "answer*/*/*.nbi", "scaled*/part/*/*.nbc"])
def test_a_truncated_cache_is_compiled_again(program, tmp_path, name):
    compiles(program, cache := tmp_path / "cache")
    (damaged,) = cache.glob(name)
    if "part" in name:  # which is read only when its caller is compiled
        shutil.rmtree(*cache.glob("answer*"))
    damaged.write_bytes(damaged.read_bytes()[:40])
    assert compiles(program, cache)
    assert not damaged.exists()


def test_a_part_that_the_cache_has_for_other_types_is_not_used(program, tmp_path):
    program.write_text(PROGRAM + "print(answer(0.25))")
    compiles(program, cache := tmp_path / "cache", "42\n0.5\n")
    whole, fractional = sorted(cache.glob("scaled*/part/*/*.nbc"))
    shutil.copy(whole, fractional)
    shutil.rmtree(*cache.glob("answer*"))
    compiles(program, cache, "42\n0.5\n")


@pytest.mark.skipif(os.name == "nt", reason="needs a limit on the size of files")
def test_a_kernel_runs_when_the_disk_takes_no_more(program, tmp_path):
    program.write_text("import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))" + PROGRAM)
    assert compiles(program, tmp_path / "cache")
    assert not list(tmp_path.rglob("*.nbc"))


def test_another_process_fills_the_cache_meanwhile(program, tmp_path):
    two_cores = "import os; os.sched_getaffinity = lambda _: (0, 1)\n"
    program.write_text(PROGRAM + two_cores + "with compiled_aside((halve, 8)):\n    pass\nprint(halve.is_cached)")
    compiles(program, tmp_path / "cache", "42\nTrue\n")


def test_the_parts_of_a_large_kernel_are_compiled_by_another_process_too(program, tmp_path):
    """Here it is waited for, so that the first process finds every part in the cache."""
    program.with_name("large.py").write_text(LARGE)
    program.write_text(SHARING)
    compiles(program, tmp_path / "cache", "4.5 [1, 1]\n")


def test_an_error_in_a_kernel_reaches_the_caller_after_one_call():
    calls = np.zeros(1, np.int64)
    with pytest.raises(ValueError, match="refused"):
        refuse(calls)
    assert calls[0] == 1


@kernel
def refuse(calls):
    calls[0] += 1
    raise ValueError("refused")


def test_every_run_compiles_when_no_folder_can_be_written(program, tmp_path):
    # Files in the folders' places stop even a user whom permissions do not.
    for name in ("cache", "__pycache__"):
        (tmp_path / name).touch()
    assert [compiles(program, tmp_path / "cache") for _ in range(2)] == [True, True]
