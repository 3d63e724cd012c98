"""Putting a test's program in main.py's place, and taking it away again."""

import os

_KEPT = "/main_before_test.py"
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


def make_way() -> None:
    put_back()  # in case the last test was cut off
    if "main.py" in os.listdir("/"):
        os.rename("/main.py", _KEPT)


def font() -> bytes:
    """Eight columns for each character from the space to the tilde."""
    import framebuf

    columns = bytearray(8 * 95)
    canvas = framebuf.FrameBuffer(columns, len(columns), 8, framebuf.MONO_VLSB)
    canvas.text("".join(chr(code) for code in range(32, 127)), 0, 0)
    return bytes(columns)
