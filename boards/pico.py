"""Raspberry Pi Pico."""

MICROPYTHON = "RPI_PICO"
UART, TX, RX = 0, 0, 1
I2C, SDA, SCL = 0, 4, 5
BUTTON = 15
