import math
from array import array

import pytest

from geofix_host.errors import BoardError, LinkError


def test_values_travel_exactly(board):
    board.run("def same(*values): return values")
    values = (
        2**70,
        -0.0,
        2.0**-20 + 2.0**-43,
        math.inf,
        "é'\n\x04",
        b"\0\x03\x04",
        array("i", [-(2**31)]),
        {1: [None]},
    )
    assert repr(board.call("same", *values)) == repr(values)


def test_files_and_tracebacks(board, tmp_path):
    if not board.emulated:
        pytest.skip("would leave files on a real board")
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine/__init__.py").write_text("def ratio(a, b):\n    return a // b\n")
    board.copy(tmp_path / "mine")
    assert board.call("mine.ratio", 7, 2) == 3
    with pytest.raises(BoardError, match=r"(?s)line 2, in ratio.*ZeroDivisionError"):
        board.call("mine.ratio", 7, 0)


def test_it_comes_back_from_a_hard_reset(pico_board):
    pico_board.write_file("/kept", "still here")
    with pytest.raises(LinkError):
        pico_board.call("machine.reset")
    assert pico_board.read_file("/kept") == b"still here"


def test_timing(board):
    board.run("def fill(count): return bytearray(count)")
    assert 4000 <= board.time("fill", 4000, repeats=3).heap_bytes < 4100
    assert (board.time("fill", 1, repeats=3).median_us is not None) == board.info.has_clock
