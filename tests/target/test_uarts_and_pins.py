"""The emulated Pico's UARTs and output pins, as a test sees them."""

import pytest


def test_a_uart_takes_its_time_to_send(pico_board):
    pico_board.run(
        """import machine, time
uart = machine.UART(0, 9600)
def send(count):
    began = time.ticks_ms()
    taken = uart.write(bytes(count))
    while not uart.txdone():
        time.sleep_ms(1)
    return taken, time.ticks_diff(time.ticks_ms(), began)"""
    )
    assert pico_board.call("send", 96) == (96, pytest.approx(100, abs=3))
    assert 256 < pico_board.call("send", 1600)[0] < 400  # its buffer and its FIFO
