"""A board file for a Pico W on a battery. It wakes every ten minutes, to log and to report."""

MICROPYTHON = "RPI_PICO_W"
UART, TX, RX = 0, 0, 1
BUTTON = 15  # which wakes it for a minute

SLEEP_S = 600

WIFI = ("home", "secret")
REPORT_TO, DEVICE_ID = "http://example.org:5055", "trailer"
