"""A Pico on Waveshare's Pico-GPS-L76B, which speaks NMEA only and starts at 9600 baud."""

MICROPYTHON = "RPI_PICO"
UART, TX, RX = 0, 0, 1
I2C, SDA, SCL = 0, 4, 5
