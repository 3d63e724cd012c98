"""What geofix takes of the RAM. This runs alone, or other helpers would pay for some of it."""

import gc

_MOST_LENT_BYTES = 5000  # out of the room that the loader always leaves


def _in_use() -> int:
    gc.collect()
    return gc.mem_alloc()


def decoder(data: bytes, name: str) -> None:
    """Prints the bytes kept by the precise tier and a new Decoder, then once it has read `data`."""
    before = _in_use()
    from geofix.precise import ecef2geodetic, geodetic2ecef  # noqa: F401
    from geofix.receiver import Decoder

    reading = Decoder(bool) if name == "nmea ubx" else Decoder(bool, protocols=name)
    made = _in_use()
    reading.feed(data)
    print(made - before, _in_use() - before)


def tracker(source: str, bare_bytes: int) -> None:
    """Prints the bytes that it keeps, those still free, and the parts that do not fit.

    What is in use beyond `bare_bytes` is the host's, and counts as free, as at power-up. The
    loader is lent only as much of it as is safe. Raises the fault of any part that fails for
    another cause.
    """
    before = _in_use()
    held = before - bare_bytes
    import geofix._space as space

    really_free = space.free_bytes
    space.free_bytes = lambda has_wifi: really_free(has_wifi) + min(held, _MOST_LENT_BYTES)
    from geofix._heap import FrequentCollection
    from geofix.tracker import Tracker
    from geofix.tracker._parts import has_wifi

    with FrequentCollection():
        names = {"__name__": "geofix_board"}
        exec(source, names)
    board = type("board", (), names)
    board.power_up = None  # type: ignore[attr-defined]  # a hook's fault does not stop the tracker
    running = Tracker(board, is_alone=True)
    for error in running.left_out.values():
        if not isinstance(error, MemoryError):
            raise error
    free = max(really_free(has_wifi(running.settings)) + held, 0)
    print("\n", _in_use() - before, free, ",".join(sorted(running.left_out)))
