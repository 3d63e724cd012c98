"""`board.run` and `board.time` do not take a bad outcome for a good one."""

import pytest

from geofix_host.errors import BoardError

pytestmark = pytest.mark.slow_on_the_pico
FUNCTIONS = """
import gc
from gc import collect
calls = 0
def collects():
    bytearray(20000)
    gc.collect()
def collects_by_name():
    bytearray(20000)
    collect()
def imports_and_collects():
    import gc
    bytearray(20000)
    gc.collect()
def collects_unseen(tidy=gc.collect):
    bytearray(20000)
    tidy()
def churns():
    for _ in range(30):
        bytearray(10000)
def rarely(period):
    global calls
    calls += 1
    if calls % period == 0:
        bytearray(5000)
def rarely_and_collects(period):
    rarely(period)
    if calls % period == 0:
        gc.collect()
def only_collects():
    gc.collect()
"""


def test_code_that_exits_half_way(board):
    for ending in ["sys.exit(1)", "sys.exit()"] + ["machine.soft_reset()"] * bool(board.pico):
        with pytest.raises(BoardError, match="stopped half way") as raised:
            board.run(f"import {ending.partition('.')[0]}\nprint('begun')\n{ending}\nprint('done')")
        assert raised.value.output == "begun\n"
        assert board.evaluate("6 * 7") == 42


def test_a_traceback_in_what_code_prints(board):
    code = "import sys\ntry: 1 // 0\nexcept Exception as error: sys.print_exception(error)"
    with pytest.raises(BoardError, match="ZeroDivisionError"):
        board.run(code)
    board.allow("ZeroDivision")
    assert "ZeroDivisionError" in board.run(code)


@pytest.mark.parametrize(
    ("call", "least", "most"),
    [
        (["collects"], 20_000, 20_100),
        (["collects_by_name"], 20_000, 20_100),
        (["imports_and_collects"], 20_000, 20_100),
        (["collects_unseen"], 20_000 - 128, 300_000),  # its collection frees the weighing's litter
        (["churns"], 100_000, 301_000),
        (["rarely", 10], 5000, 5100),
        (["rarely", 30], 5000, 5100),
        (["rarely_and_collects", 10], 5000, 5100),
        (["rarely_and_collects", 30], 1, 300_000),
        (["only_collects"], 0, 0),
        (["abs", 1], 0, 0),
    ],
    ids=str,
)
def test_the_heap_of_a_call(board, call, least, most):
    board.run(FUNCTIONS)
    assert least <= board.time(*call).heap_bytes <= most
    assert board.evaluate("gc.isenabled(), gc is __import__('gc'), collect is gc.collect") == (
        (True,) * 3
    )
    assert board.evaluate("type(gc).__name__") == "module"
