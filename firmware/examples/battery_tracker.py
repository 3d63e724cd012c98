"""Save as main.py. It wakes, waits for a good fix, sets the clock, reports, and sleeps again."""

import machine

from geofix.receiver import Reader, open_uart, setup

SLEEP_MS = 10 * 60 * 1000

# For a MediaTek or a CASIC receiver, write mediatek_ or casic_ in place of ublox_.
reader = Reader(open_uart(9600))
setup.ublox_wake(reader)
if fix := reader.wait(90_000, hdop=2.5, satellites=5):
    lat, lon = fix.degrees()
    reader.set_clock()
    print("report:", machine.RTC().datetime()[:3], lat, lon)  # or send it by radio
else:
    print("report: no fix")
setup.ublox_standby(reader)
machine.deepsleep(SLEEP_MS)  # if you use Wi-Fi, turn it off first, or a Pico W wakes at once
