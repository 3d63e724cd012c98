"""Putting a test's program and its files in the place of the board's own, and those back again."""

import os

_KEPT = "/main_before_test.py"
_DISPLACED = "/geofix_displaced"  # each line is a file kept under the suffix, or + and a new one
_SUFFIX = ".before_test"
MARK = b"\n# Put here by a geofix test\n"


def _is_a_tests() -> bool:
    with open("/main.py", "rb") as file:
        file.seek(max(file.seek(0, 2) - len(MARK), 0))
        return file.read() == MARK


def put_back() -> None:
    if "main.py" in os.listdir("/") and _is_a_tests():
        os.remove("/main.py")
    names = os.listdir("/")
    if _KEPT[1:] in names and "main.py" not in names:
        os.rename(_KEPT, "/main.py")
    if _DISPLACED[1:] in names:
        with open(_DISPLACED) as listing:
            for path in listing.read().split("\n"):
                try:
                    os.remove(path[1:]) if path[0] == "+" else os.rename(path + _SUFFIX, path)
                except OSError:  # it was not moved, or is back already
                    pass
        os.remove(_DISPLACED)


def make_way(displaced: "list[str]", new: "list[str]") -> None:
    put_back()
    if displaced or new:
        with open(_DISPLACED, "w") as listing:
            listing.write("\n".join(displaced + ["+" + path for path in new]))
    for path in displaced:
        os.rename(path, path + _SUFFIX)
    if "main.py" in os.listdir("/"):
        os.rename("/main.py", _KEPT)


def forget_reports() -> None:
    if "geofix_reports" in os.listdir("/"):
        for name in os.listdir("/geofix_reports"):
            os.remove("/geofix_reports/" + name)


def font() -> bytes:
    """Eight columns for each character from the space to the tilde."""
    import framebuf

    columns = bytearray(8 * 95)
    canvas = framebuf.FrameBuffer(columns, len(columns), 8, framebuf.MONO_VLSB)
    canvas.text("".join(chr(code) for code in range(32, 127)), 0, 0)
    return bytes(columns)
