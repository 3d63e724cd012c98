"""A protocol of your own: Allystar's, whose frames and NAV-POSECEF are laid out as u-blox's.

Use it as Reader(open_uart(), protocols=("nmea", Allystar)).
"""

from geofix.receiver import Decoder, binary
from geofix.receiver.epoch import UNSURE
from geofix.receiver.protocols import DAMAGED, NEED_MORE, NOT_MINE

HEADER, POSECEF, POSECEF_BYTES = 6, (0x01, 0x01), 20
CENTIMETRE = 10_000  # a resolution is in micrometres
GOOD_ENOUGH_MM = 25_000


class Allystar:
    sync = 0xF1

    def __init__(self, decoder: Decoder) -> None:
        self.epoch = decoder.epoch
        self.time = binary.gps_time(self.epoch)
        self.message_bit = self.epoch.new_kinds(1)

    def frame(self, data: bytearray, at: int, end: int) -> int:
        """F1 D9, class, id, a 16-bit length, the payload, and two running sums."""
        if at + HEADER >= end:
            return NEED_MORE
        length = binary.integer(data, at + 4, binary.U16, 1)
        if data[at + 1] != 0xD9 or length > 100:
            return NOT_MINE
        sums_at = at + HEADER + length
        if sums_at + 2 > end:
            return NEED_MORE
        first = second = 0
        for index in range(at + 2, sums_at):
            first = first + data[index] & 255
            second = second + first & 255
        is_good = data[sums_at] == first and data[sums_at + 1] == second
        return sums_at + 2 - at if is_good else DAMAGED

    def parse(self, data: bytearray, at: int) -> bool:
        if (data[at + 2], data[at + 3]) != POSECEF:
            return True
        payload = at + HEADER
        week_ms = binary.integer(data, payload, binary.U32, 1)
        accuracy_mm = binary.integer(data, payload + 16, binary.U32, 10)
        if data[at + 4] < POSECEF_BYTES or week_ms is None:
            return False
        binary.put_position(data, payload + 4, 0, self.epoch.staged, binary.XYZ)
        if self.time.admit(self.message_bit, week_ms, UNSURE):
            self.epoch.offer_ecef(CENTIMETRE)
            self.epoch.fix.accuracy_mm = accuracy_mm
            self.epoch.plausible = accuracy_mm is not None and accuracy_mm <= GOOD_ENOUGH_MM
        return True
