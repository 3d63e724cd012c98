"""Compacted machine code against the compiler's own, on the emulated Pico."""

import pytest

import viper_programs
from geofix_host.deploy import build
from geofix_host.deploy.compact import compacted

RAISES = """
def divide(by):
    return 1 // by
@micropython.viper
def passes_it_on(by: int) -> int:
    return int(divide(by)) + 5
@micropython.viper
def catches(by: int) -> int:
    try:
        return int(passes_it_on(by))
    except ZeroDivisionError:
        return -1
def results():
    try:
        passes_it_on(1, 2)
    except TypeError:
        return [catches(0), catches(1), divide(1)]
"""


def results(board, compiled):
    board.reset()
    board.write_file("/program.mpy", compiled)
    return board.call("program.results", timeout=60)


def check_random_programs(board, seeds):
    for seed in seeds:
        compiled = build.compile_source(viper_programs.module(seed, 25), "program", "armv6m")
        smaller = compacted(compiled)
        assert len(smaller) < 0.9 * len(compiled)
        assert results(board, smaller) == results(board, compiled), seed


def test_random_programs(pico_board):
    check_random_programs(pico_board, range(2))


@pytest.mark.slow
def test_many_random_programs(pico_board):
    check_random_programs(pico_board, range(2, 30))


def test_exceptions(pico_board):
    compiled = build.compile_source(RAISES, "program", "armv6m")
    assert len(compacted(compiled)) < len(compiled)
    assert results(pico_board, compacted(compiled)) == [-1, 6, 1]
