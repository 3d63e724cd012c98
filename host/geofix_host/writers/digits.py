"""Numbers as text, a whole block at once: Python's own formatting would be most of a run."""

import numpy as np

from geofix_host.reference import Points


def _characters(values: Points, decimals: int) -> Points:
    """A row of ASCII for each value, with zero bytes where nothing is to be printed."""
    known = ~np.isnan(values)
    size = np.abs(np.where(known, values, 0))
    whole = np.floor(size)
    part = np.rint((size - whole) * 10.0**decimals).astype(np.int64)
    whole = whole.astype(np.int64) + part // 10**decimals
    part %= 10**decimals
    width = len(str(whole.max()))
    out = np.zeros((width + decimals + 2, len(values)), np.uint8)
    out[0] = ((values < 0) & ((whole | part) > 0)) * ord("-")
    for row in range(width + decimals + 1, width + 1, -1):
        rest = part // 10
        out[row] = part - rest * 10 + ord("0")
        part = rest
    out[width + 1] = ord(".")
    for row in range(width, 0, -1):
        rest = whole // 10
        out[row] = (whole - rest * 10 + ord("0")) * ((whole > 0) | (row == width))
        whole = rest
    return out * known


def comma_separated(table: Points, decimals: list[int]) -> str:
    """A line for each row. NaN is an empty cell."""
    parts = []
    for column, places in zip(table.T, decimals, strict=True):
        parts += [_characters(column, places), np.full((1, len(table)), ord(","), np.uint8)]
    parts[-1][:] = ord("\n")
    return np.vstack(parts).T.tobytes().replace(b"\0", b"").decode("ascii")
