"""Read fixes while another task runs."""

import asyncio

from machine import UART

from geofix.receiver import Reader


async def heartbeat(reader: Reader) -> None:
    while True:
        await asyncio.sleep(1)
        print("messages:", reader.good, "good,", reader.bad, "bad")


async def main() -> None:
    reader = Reader(UART(0, 9600, rxbuf=1024))
    beating = asyncio.create_task(heartbeat(reader))
    async for fix in reader:
        print(fix.clock(), fix.degrees_minutes() if fix.valid else "searching")
    beating.cancel()


asyncio.run(main())
