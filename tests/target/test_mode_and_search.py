"""The heap that the receiver's mode and the search for a fix take, on each CPU."""

import pytest

from emulated_tracker import BOARD_FILE, STAND_INS, START, power_up
from emulation import QEMU_PORTS
from geofix_host.simulator.playback import Playback

COUNT_THE_HEAP = """
import gc
def heap_of(data):
    gc.collect()
    before = gc.mem_alloc()
    epoch(data)
    return gc.mem_alloc() - before
"""


@pytest.fixture
def start(board):
    """For the QEMU boards. The emulated Pico runs the tracker with its real peripherals."""

    def start(settings):
        board.write_file("/geofix_board.py", BOARD_FILE + settings)
        power_up(board, STAND_INS + "sent = []\nPart.write = sent.append\n" + START)
        assert board.run("print(tracker.left_out)").strip() == "{}"

    yield start
    board.reset()
    board.run("import os\nos.remove('/geofix_board.py')")


def play(board, receiver, seconds):
    answer = b""
    for _ in range(seconds):
        board.run(f"sent.clear()\nepoch({answer + receiver.next_epoch()!r})")
        answer = receiver.hear(board.evaluate("b''.join(sent)"))


@pytest.mark.boards(*QEMU_PORTS)
def test_a_fix_uses_no_heap_even_as_the_mode_is_set_again(board, start):
    start("DISPLAY, LOG_KB, PARTS, RECEIVER_MODE = None, 0, [], 'airborne'\n")
    receiver = Playback((46.5, 8), antenna="ok")
    play(board, receiver, 5)
    # The stand-in's own `readinto` and `write` use the heap, so it is measured without Mode too.
    board.run(COUNT_THE_HEAP + "Part.write = len\ntracker.seconds += 60")
    epochs = [receiver.next_epoch() for _ in range(2)]
    used = board.run(f"print('heap', heap_of({epochs[0]!r}))").split()[-1]
    board.run(
        "from geofix.receiver.text import replace_parser\n"
        "nmea = tracker.reader.protocol('nmea')\n"
        "replace_parser(nmea, b'GPGSV', nmea._gsv), replace_parser(nmea, b'GPTXT', None)\n"
        "del tracker._calls['on_fix'][1:]"
    )
    assert board.run(f"print('heap', heap_of({epochs[1]!r}))").split()[-1] == used
