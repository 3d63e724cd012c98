"""Raspberry Pi Pico W."""

MICROPYTHON = "RPI_PICO_W"
UART, TX, RX = 0, 0, 1
I2C, SDA, SCL = 0, 4, 5
BUTTON = 15
