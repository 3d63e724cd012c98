"""A board file for a Pico W that reports to Traccar."""

MICROPYTHON = "RPI_PICO_W"
UART, TX, RX = 0, 0, 1
I2C, SDA, SCL = 0, 4, 5
BUTTON = 15

WIFI = ("home", "secret")
REPORT_TO, DEVICE_ID, REPORT_EVERY_S = "http://example.org:5055", "bike", 30
