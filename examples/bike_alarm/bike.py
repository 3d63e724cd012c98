"""A bike's tracker on a Pico 2 W. A buzzer sounds for a minute when the bike leaves the yard."""

from alarm import Alarm

MICROPYTHON = "RPI_PICO2_W"
UART, TX, RX = 0, 0, 1
BUTTON = 15
FENCES = "fences.geojson"
OUTPUTS = [Alarm]

WIFI = ("my network", "my password")
REPORT_TO, DEVICE_ID = "http://traccar.example.org:5055", "bike"
