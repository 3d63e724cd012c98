"""Raspberry Pi Pico 2."""

MICROPYTHON = "RPI_PICO2"
UART, TX, RX = 0, 0, 1
I2C, SDA, SCL = 0, 4, 5
BUTTON = 15
