"""East, north and up from the take-off point, with the velocity, ten times a second.

It needs a u-blox of generation 7 or later. With the receiver's PPS on pin 2, another task also
knows the UTC of its own samples.
"""

import asyncio
import time

from machine import Pin

from geofix.local import Origin
from geofix.receiver import PulseClock, Reader, open_uart, setup

PPS_PIN = 2


def set_up(reader: Reader) -> bool:
    return (
        setup.ublox_set_baud(reader, 115200)
        and setup.ublox_enable_velocity(reader)
        and setup.ublox_set_sentences(reader, [])
        and setup.ublox_set_mode(reader, "airborne")
        and setup.ublox_set_rate(reader, 10)
    )


async def navigate(reader: Reader, clock: PulseClock) -> None:
    home = None
    async for fix in reader:
        clock.update(fix)
        if fix.mode == 3 and fix.ecef and fix.velocity_mm_s:
            home = home or Origin(fix)
            print(fix.clock(), "at", home.enu_mm(fix), "mm, moving", fix.velocity_mm_s, "mm/s")
        else:
            print(fix.clock(), "waiting for a 3-D fix with a velocity")


async def sample(clock: PulseClock) -> None:
    while True:
        await asyncio.sleep_ms(500)
        taken_at = time.ticks_us()  # read your own sensor here
        print("sample at", clock.iso_time(taken_at))


async def main() -> None:
    reader = Reader(open_uart())
    clock = PulseClock(Pin(PPS_PIN, Pin.IN, Pin.PULL_DOWN))
    if not set_up(reader):  # which blocks for a few seconds, so it comes before the tasks
        raise OSError("the receiver did not take its settings: is it a u-blox 7 or later?")
    await asyncio.gather(navigate(reader, clock), sample(clock))


asyncio.run(main())
