"""Raspberry Pi Pico 2 W."""

MICROPYTHON = "RPI_PICO2_W"
UART, TX, RX = 0, 0, 1
I2C, SDA, SCL = 0, 4, 5
BUTTON = 15
