"""Read fixes while another task runs."""

import asyncio

from geofix.receiver import Reader, open_uart


async def heartbeat(reader: Reader) -> None:
    while True:
        await asyncio.sleep(1)
        print("messages:", reader.good, "good,", reader.bad, "bad")


async def main() -> None:
    reader = Reader(open_uart())
    beating = asyncio.create_task(heartbeat(reader))
    async for fix in reader:
        print(fix.clock(), fix.degrees_minutes() if fix.valid else "searching")
    beating.cancel()


asyncio.run(main())
