import math
from array import array

import pytest

from emulation import connected, started
from geofix_host.emulators.table import EMULATORS
from geofix_host.errors import BoardError, LinkError
from geofix_host.link import transport


@pytest.mark.slow_on_the_pico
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


@pytest.mark.boards(*EMULATORS)  # it would leave files on a real board
def test_files_and_tracebacks(board, tmp_path):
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


def test_instructions_are_counted_on_qemu_alone(board, is_quick):
    board.run("def spin(count):\n for _ in range(count): pass")
    few, many = (board.time("spin", count, repeats=3).median_instructions for count in (100, 1000))
    assert 9 < many / few < 10.1 if is_quick else few is None


@pytest.mark.parametrize("port", ["emu:xtensa"])
def test_xtensa_keeps_the_instruction_ram_rule(port):
    with started(port, {}) as running, connected(running, port) as board:
        for kind in ("ptr32", "ptr8"):
            board.run(f"@micropython.viper\ndef by_{kind}(at: {kind}) -> int: return at[0]")
        board.time("by_ptr32", 0x20900000)  # which lifts the rule, for the count alone
        assert board.call("by_ptr32", 0x20900000)
        with pytest.raises(LinkError):
            board.call("by_ptr8", 0x20900000, timeout=5)


@pytest.mark.slow
def test_a_slow_boot_py_is_left_to_finish(bare_pico, monkeypatch, capsys):
    monkeypatch.setattr(transport, "_STEP_S", 2)
    monkeypatch.setattr(transport, "_QUICK_BOOT_S", 1)
    with connected(bare_pico) as board:
        board.write_file("/boot.py", "import time\ntime.sleep(3)\nfinished = True")
        board.reset()
        assert board.evaluate("finished")
        assert "Waiting for the boot.py" in capsys.readouterr().err
        monkeypatch.setattr(transport, "_SLOWEST_BOOT_S", 1)
        board.write_file("/boot.py", "import time\nwhile True: time.sleep(1)")
        board.reset()
        assert board.evaluate("6 * 7") == 42


def test_timing(board):
    board.run("def fill(count): return bytearray(count)")
    assert 4000 <= board.time("fill", 4000, repeats=3).heap_bytes < 4100
    assert (board.time("fill", 1, repeats=3).median_us is not None) == board.info.has_clock
    board.run("def fill_some(): return bytearray(500)")
    assert 500 <= board.time("fill_some", repeats=3).heap_bytes < 600


def test_the_picos_rom_cannot_be_written(bare_pico):
    """MicroPython tries to, if a byte arrives while it opens a UART for a second time."""
    with connected(bare_pico) as board:
        board.run(
            "import machine, uctypes\nrom = lambda: uctypes.bytes_at(4, 4096)\n"
            "before = rom()\nmachine.UART(0, 460800)"
        )
        board.feed_uart(b"\xaa" * 10_000)
        board.run("for _ in range(40): machine.UART(0, 460800)")
        assert board.evaluate("rom() == before")


def test_the_chip_is_clean_for_the_next_test(pico_board):
    state = "machine.freq(), machine.mem32[0xD0000020], machine.RTC().datetime()[0]"  # outputs
    pico_board.run("import machine")
    at_first = pico_board.evaluate(state)
    pico_board.run(
        "machine.freq(100_000_000)\nmachine.Pin(14, machine.Pin.OUT, value=1)\n"
        "machine.RTC().datetime((2031, 1, 1, 2, 0, 0, 0, 0))"
    )
    assert pico_board.evaluate(state) == (100_000_000, 1 << 14, 2031)
    pico_board.run("machine.WDT(timeout=2000)")
    pico_board.tidy()
    pico_board.run("import machine")
    pico_board.sleep(3)  # a bite would lose that import
    assert pico_board.evaluate(state) == at_first


@pytest.mark.slow
def test_a_main_py_that_a_test_leaves_does_not_spoil_the_next(pico_board):
    main = b"import machine\nmachine.Pin(14, machine.Pin.OUT)\nmachine.WDT(timeout=4000)\n"
    pico_board.write_file("/main.py", main)
    try:
        pico_board.tidy()
        pico_board.run("import machine")
        pico_board.sleep(5)
        assert pico_board.evaluate("machine.mem32[0xD0000020]") == 0
        assert pico_board.read_file("/main.py") == main
    finally:
        pico_board.run("import os\nos.remove('/main.py')")
