"""The line to the receiver: its baud rate, and whether anything comes down it."""

from geofix._viper import const
from geofix.receiver import BAUD_RATES, Reader
from geofix.receiver.protocols import protocol_names
from geofix.receiver.wiring import i2c_of, uart_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from geofix.tracker import Tracker

_HUNT_MS = const(1500)


class SerialLine:
    """It loads the first of the protocols. The others are left to the loader."""

    def __init__(self, tracker: "Tracker") -> None:
        self._tracker, settings = tracker, tracker.settings
        self._set_up = settings["set_up_receiver"]
        self._is_fixed = settings["BAUD"] is not None
        self.baud = settings["BAUD"] or BAUD_RATES[0]
        self.reader = Reader(
            None,
            earliest_date=settings["EARLIEST_DATE"],
            protocols=protocol_names(settings["PROTOCOLS"])[:1],
            altitude=settings["ALTITUDE"],
            geoid=settings["GEOID"],
        )
        self.mount_failed = False
        self.heard = False  # a good message, at this rate
        self._good = self._skipped = self._trying_ms = 0
        # The time left until any byte, and a good message, is overdue. Each stops at 0.
        self.byte_due_ms = self.message_due_ms = 0

    def power_up(self) -> None:
        tracker, settings = self._tracker, self._tracker.settings
        tracker.i2c = tracker.guard("I2C", i2c_of, tracker.board)
        if settings["power_up"]:
            tracker.guard("power_up", settings["power_up"], tracker.i2c)
        try:
            if settings["mount_log"]:
                settings["mount_log"]()
        except Exception as error:
            self.mount_failed = True
            tracker.complain("mount_log", error)
        self.open(self.baud)

    def open(self, baud: int) -> None:
        self.baud = baud
        self._tracker.uart = self.reader.uart = uart_of(self._tracker.board, baud)

    def watch(self, passed_ms: int, timeout_ms: int) -> None:
        reader = self.reader
        good, noise = reader.good != self._good, reader.skipped != self._skipped
        self._good, self._skipped = reader.good, reader.skipped
        self.byte_due_ms = timeout_ms if good or noise else max(self.byte_due_ms - passed_ms, 0)
        self.message_due_ms = timeout_ms if good else max(self.message_due_ms - passed_ms, 0)
        self.heard = self.heard or good
        if good and self._set_up:
            self._set_up_the_receiver()
        # A receiver that has gone quiet will most likely come back at the same rate.
        if self._is_fixed or (self.heard and (self.message_due_ms or not self.byte_due_ms)):
            self._trying_ms = 0
            return
        self._trying_ms += passed_ms
        if self._trying_ms >= _HUNT_MS:
            self._trying_ms = 0
            self.heard = False
            self.open(BAUD_RATES[(BAUD_RATES.index(self.baud) + 1) % len(BAUD_RATES)])

    def _set_up_the_receiver(self) -> None:
        tracker, set_up, self._set_up = self._tracker, self._set_up, None
        if tracker.watchdog:  # a receiver may take longer to answer than it would allow
            tracker.watchdog.close()
        tracker.guard("set_up_receiver", set_up, self.reader.uart)
