"""The emulated Pico's UARTs and output pins, as a test sees them."""

import pytest

from geofix_host.errors import GeofixError


def test_a_uart_takes_its_time_to_send(pico_board):
    pico_board.run(
        """import machine, time
uart = machine.UART(0, 38400)
def send(count):
    began = time.ticks_ms()
    uart.write(bytes(count))
    blocked_ms = time.ticks_diff(time.ticks_ms(), began)
    while not uart.txdone():
        time.sleep_ms(1)
    return blocked_ms, time.ticks_diff(time.ticks_ms(), began)"""
    )
    assert pico_board.call("send", 192) == pytest.approx((0, 50), abs=3)
    # The write returns when the rest fits its buffer and its FIFO, of 256 and 32 bytes.
    assert pico_board.call("send", 1600) == pytest.approx((342, 417), abs=5)


RADIO_AND_BUZZER = """from machine import PWM, UART, Pin
import time
receiver, radio = UART(0, 9600, rxbuf=2048), UART(1, 57600, timeout=5000, timeout_char=20)
lamp = Pin(14, Pin.OUT, value=0)
radio.write(b"ready;")
radio.write(radio.readline().upper())
lamp.on()
buzzer = PWM(Pin(16), freq=1000, duty_u16=32768)
time.sleep_ms(100)
buzzer.deinit()
print("heard", receiver.any(), "bytes")
"""


@pytest.mark.boards("emu:pico")
def test_a_radio_and_a_buzzer_beside_the_receiver(board, tmp_path):
    (tmp_path / "app.py").write_text(RADIO_AND_BUZZER)
    radio = board.uart(1)
    board.start(tmp_path / "app.py")
    assert (radio.read(), board.pin(14).level, board.pin(15).level) == (b"ready;", False, None)
    board.receiver.play(uart=0)
    board.feed_uart(bytes(2000), uart=0)  # two seconds of it, which the radio does not wait for
    radio.write("ping\n")
    assert 0 < int(board.wait_for(r"heard (\d+) bytes")[1]) < 2000
    assert (radio.read(), radio.read(), radio.received) == (b"PING\n", b"", b"ready;PING\n")
    assert b"PING" not in board.receiver.received
    assert (board.pin(14).level, board.pin(14).pulses) == (True, 1)
    assert board.pin(16).pulses == pytest.approx(100, abs=2)
    board.tidy()
    assert (board.uart(1).received, board.pin(14).level, board.pin(16).pulses) == (b"", None, 0)


def test_a_uart_or_a_pin_that_is_not_there(pico_board):
    for call in (pico_board.uart, pico_board.pin, pico_board.press):
        with pytest.raises(GeofixError, match="a Pico has no (UART|pin) 30: choose from 0 to"):
            call(30)


def test_a_test_and_a_receiver_take_turns_on_one_uart(pico_board):
    pico_board.run("import machine\nuart = machine.UART(0, 9600, rxbuf=512)")
    pico_board.pico.send(b"r" * 200, None)
    pico_board.sleep(0.01)  # so that the receiver has begun, with 200 ms to go
    pico_board.uart(0).write(b"t" * 200)
    pico_board.sleep(0.5)
    assert pico_board.evaluate("uart.read()") == b"r" * 200 + b"t" * 200
