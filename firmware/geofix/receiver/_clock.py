"""Setting the board's clock from the receiver's."""

import time

from geofix._viper import const
from geofix.receiver._views import age_ms, calendar_time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from geofix.receiver import Reader

_PULSE_WITHIN_MS = const(1200)
# A fix comes some time after the instant that it describes, and is taken to come within this.
_LONGEST_DELAY_MS = const(900)


def set_clock(reader: "Reader", timeout_ms: int, pps: "Any", offset_min: int, rtc: "Any") -> bool:
    if rtc is None:
        from machine import RTC

        rtc = RTC()
    started = time.ticks_ms()
    while True:
        left_ms = timeout_ms - time.ticks_diff(time.ticks_ms(), started)
        fix = reader.wait(left_ms) if left_ms > 0 else None
        if fix is None:
            return False
        if fix.date is not None and fix.time_ms is not None:
            break
    # The clock is set as a second begins, because a Pico's takes no fractions.
    now_ms = fix.time_ms + (age_ms(fix) or 0)
    if pps is None:
        time.sleep_ms(-now_ms % 1000)
        now_ms += -now_ms % 1000
    elif _await_rising_edge(pps):
        now_ms = (fix.time_ms + (age_ms(fix) or 0) + _LONGEST_DELAY_MS) // 1000 * 1000
    else:
        return False
    rtc.datetime(calendar_time(fix.date, 0, now_ms + offset_min * 60_000))
    return True


def _await_rising_edge(pin: "Any") -> bool:
    started = time.ticks_ms()
    for level in (0, 1):
        while pin.value() != level:
            if time.ticks_diff(time.ticks_ms(), started) > _PULSE_WITHIN_MS:
                return False
    return True
