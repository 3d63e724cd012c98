"""RTCM on its way to the receiver, through the emulated Pico's UART."""

import random

import pytest
from pyrtcm import crc2bytes

from support import slow

OPENING = """import machine, time
from geofix.receiver import open_uart, setup
def longest_ms(call, pieces):
    longest = 0
    for piece in pieces:
        began = time.ticks_ms()
        call(piece)
        longest = max(longest, time.ticks_diff(time.ticks_ms(), began))
    return longest
def drain(outbox):
    longest = 0
    while outbox.waiting:
        time.sleep_ms(20)
        longest = max(longest, longest_ms(setup.Outbox.tick, [outbox]))
    return longest
"""
EPOCH = (438, 342, 438, 357, 25)  # 1.6 kB: four systems' observations, and the station
LONGEST_FRAME = 1029


def frames_of(*lengths):
    chance = random.Random(len(lengths))
    bodies = [b"\xd3" + (n - 6).to_bytes(2) + chance.randbytes(n - 6) for n in lengths]
    return [body + crc2bytes(body) for body in bodies]


def given(board, frames, uart):
    board.run(f"{OPENING}uart = {uart}\nframes = []")
    for frame in frames:
        board.call("frames.append", frame)


def sent(board):
    board.run("while not uart.txdone(): time.sleep_ms(20)")
    return board.uart(0).received


@pytest.mark.slow_on_the_pico
def test_an_epoch_fits_the_uarts_buffer(pico_board):
    given(pico_board, frames := frames_of(*EPOCH), "open_uart(38400)")
    assert pico_board.evaluate("longest_ms(setup.rtcm_relay(uart).feed, frames)") < 30
    assert sent(pico_board) == b"".join(frames)


@pytest.mark.parametrize("uart", ["open_uart(38400)", slow("machine.UART(0, 9600)")])
def test_an_outbox_neither_waits_nor_cuts(pico_board, uart):
    given(pico_board, frames := frames_of(*EPOCH, LONGEST_FRAME, LONGEST_FRAME), uart)
    pico_board.run("outbox = setup.Outbox(uart)")
    assert max(pico_board.evaluate("longest_ms(outbox.write, frames), drain(outbox)")) < 10
    assert sent(pico_board) == b"".join(frames)


@pytest.mark.slow_on_the_pico
def test_too_much_for_the_line_loses_whole_frames_and_a_command_cuts_none(pico_board):
    given(pico_board, frames := frames_of(*EPOCH * 3), "open_uart(38400)")
    pico_board.run(
        "outbox = setup.Outbox(uart, 1500)\nfor frame in frames: outbox.write(frame)\n"
        "uart.write(setup.nmea_sentence('PMTK605'))\ndrain(outbox)"
    )
    before, after = sent(pico_board).split(b"$PMTK605*31\r\n")
    # The UART had room for six frames and a small one, and the outbox kept the newest four.
    assert (before, after) == (b"".join(frames[:6]) + frames[9], b"".join(frames[-4:]))
    assert pico_board.evaluate("outbox.dropped") == 4


@pytest.mark.slow
@pytest.mark.parametrize("link", ["uart", "outbox"])
def test_short_writes_are_finished(pico_board, link):
    """At this rate a write to a full buffer gives up before a byte has left."""
    given(pico_board, frames := frames_of(200, 120, 25, 25), "machine.UART(0, 2400)")
    pico_board.run(
        f"outbox = setup.Outbox(uart)\nrelay = setup.rtcm_relay({link})\n"
        "relay.feed(frames[0])\nuart.write(bytes(80))  # which the outbox does not know of\n"
        "for frame in frames[2:] + frames[1:2]: relay.feed(frame)\ndrain(outbox)"
    )
    assert sent(pico_board) == b"".join([frames[0], bytes(80), *frames[2:], frames[1]])
