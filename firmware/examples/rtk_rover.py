"""A board file for a rover. A radio on UART 1 brings corrections, which go on to the receiver.

On the survey page, hold the button to start a point, and hold it again to store it.
`geofix download --port auto --marks -o points.csv` then saves the points, with UTM.
"""

from machine import UART as Uart
from machine import Pin

from geofix.receiver.setup import Outbox, rtcm_relay, ublox_enable_ecef
from geofix.tracker import Tracker

UART, TX, RX = 0, 0, 1
BAUD = 38400
I2C, SDA, SCL = 0, 4, 5
BUTTON = 15
PAGES = ["navigation", "survey", "position"]
PAGE_SECONDS = 0
# Or name a file beside this one: WAYPOINTS = "pegs.gpx"
WAYPOINTS = [("46.512345678", "7.987654321", "Peg 1"), ("46.512400000", "7.987700000", "Peg 2")]


def set_up_receiver(uart: Uart) -> None:
    ublox_enable_ecef(uart)


class _Corrections:
    def __init__(self, tracker: Tracker) -> None:
        self._radio = Uart(1, 57600, tx=Pin(8), rx=Pin(9), rxbuf=2048)
        self._outbox = Outbox(tracker.reader)
        self._relay = rtcm_relay(self._outbox)

    def tick(self) -> None:
        if waiting := self._radio.any():
            self._relay.feed(self._radio.read(waiting) or b"")
        self._outbox.tick()


OUTPUTS = [_Corrections]
