"""The decoder's RAM. This runs with no other helper, whose names would pay for some of geofix's."""

import gc


def _in_use() -> int:
    gc.collect()
    return gc.mem_alloc()


def report(data: bytes, name: str) -> None:
    """Prints the bytes kept by the precise tier and a new Decoder, then once it has read `data`."""
    before = _in_use()
    from geofix.precise import ecef2geodetic, geodetic2ecef  # noqa: F401
    from geofix.receiver import Decoder

    decoder = Decoder(bool) if name == "nmea ubx" else Decoder(bool, protocols=name)
    made = _in_use()
    decoder.feed(data)
    print(made - before, _in_use() - before)
