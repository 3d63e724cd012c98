"""The one-step methods in machine code, held to their Python and to PROJ's reference."""

import math
from array import array

import numpy as np
import pyproj
import pytest

from board_pairs import REAL
from emulation import connected, started
from geofix_host.compiler import build
from geofix_host.deploy.contents import deployed_files
from geofix_host.emulators.table import EMULATORS
from geofix_host.errors import BoardError
from geofix_host.geodesy import catalog, points, reference

METHODS = ["halley", "newton", "bowring"]
ARITHMETIC = {"emu:pico": "rom", "emu:m33": "fpu", "emu:xtensa": "fpu", "emu:rv32": "python"}
LOAD = """
from array import array
import geofix.{} as method
from geofix import Ellipsoid, WGS84, geodetic2ecef
def many(packed, ell=WGS84):
    xyz = array("f", packed)
    out = array("f", xyz)
    method.ecef2geodetic_many(xyz, out, ell)
    return bytes(out)
def each(packed, ell=WGS84):
    xyz = array("f", packed)
    found = [method.ecef2geodetic(*xyz[at : at + 3], ell=ell) for at in range(0, len(xyz), 3)]
    return bytes(array("f", [value for point in found for value in point]))
def refusal(function, *arguments):
    try:
        function(*arguments)
    except Exception as error:
        return repr(error)
"""
pytestmark = pytest.mark.parametrize("name", METHODS)


def converted(board, function, ecef):
    batches = (ecef[at : at + 50].astype("<f").tobytes() for at in range(0, len(ecef), 50))
    return np.frombuffer(b"".join(board.call(function, b) for b in batches), "<f").reshape(-1, 3)


def test_an_array_gets_the_answers_of_single_calls(board, sized, name):
    board.run(LOAD.format(name))
    assert not board.emulated or board.evaluate("method.ARITHMETIC") == ARITHMETIC[board.port]
    llh = points.scattered(count := sized(1500, 30, 30), -1e4, 1e4)
    llh[::3, 2] = np.geomspace(1e4, 1e9, count // 3)  # through each of Toms's regions
    llh = np.vstack([llh, points.edge_cases()[:: sized(1, 5, 5)]])
    method, ecef = catalog.BY_NAME[name], reference.geodetic2ecef(llh)
    llh, ecef = llh[inside := method.covers(ecef, llh)], ecef[inside]
    found = converted(board, "many", ecef)
    assert (found == converted(board, "each", ecef)).all()
    assert (reference.distance(ecef, found.astype(float)) <= method.bounds(llh, 24)).all()


def test_another_ellipsoid_the_axes_and_the_date_line(board, name):
    board.run(LOAD.format(name) + "mars = Ellipsoid(3396190, 3376200)")
    shape = "+a=3396190 +b=3376200"
    to_ecef = pyproj.Transformer.from_crs(f"+proj=longlat {shape}", f"+proj=geocent {shape}")
    on_mars = to_ecef.transform(-137.4, -4.6, -4500)
    for _ in range(2):
        lat, lon, height = board.evaluate(f"method.ecef2geodetic(*{on_mars}, ell=mars)")
        assert ((lat, lon), height) == (pytest.approx((-4.6, -137.4)), pytest.approx(-4500, abs=2))
        assert board.call("method.ecef2geodetic", 0, 0, -6356752)[:2] == (-90, 0)
    west = [board.call("method.ecef2geodetic", -6378137, y, 0)[:2] for y in (0, -1e-3)]
    assert west == [(0, 180), (0, -180)]
    assert board.call("method.ecef2geodetic", 0, -6378137, 0)[1] == -90


def test_a_hair_from_the_axis(board, name):
    """An ESP32's division cannot take the least of floats."""
    board.run(LOAD.format(name))
    ecef = np.array([(p, -p, 6357752) for p in (1e-10, 1e-20, 1e-30, 1e-38, 1e-41, 1e-45)])
    for function in ("each", "many"):
        found = converted(board, function, ecef)
        assert (reference.distance(ecef, found.astype(float)) < 1).all()
    assert found[:3, 1] == pytest.approx(-45)  # the rest are subnormal, and a Pico makes them 0


def test_far_from_an_ellipsoid_as_large_as_the_sun(board, name):
    """The domain grows with the ellipsoid, but single precision does not."""
    board.run(LOAD.format(name) + "sun = Ellipsoid(6.957e8, 6.957e8)")
    for r in (1e11, 6e12, 7.5e12, 1.08e13):
        for point in ((r, 0, 0), (0, 0, -r), (0.6 * r, 0, 0.8 * r)):
            if error := board.evaluate(f"refusal(method.ecef2geodetic, *{point}, sun)"):
                assert "too far" in error
                assert r > 1e11
            else:
                found = board.evaluate(f"method.ecef2geodetic(*{point}, sun)")
                assert found == pytest.approx(
                    (math.degrees(math.asin(point[2] / r)), 0, r - 6.957e8)
                )


def test_refusals(board, name):
    board.run(
        LOAD.format(name) + "good = array('f', (7e6, 0, 0) * 2)\nf = method.ecef2geodetic_many"
    )
    causes = {"NaN": (0, math.nan, 7e6), "infinite": (-math.inf, 0, 0), "deep": (1e5, 0, 0)}
    for cause, point in (causes | {"far": (0, 0, 1e15), "too far": (3e38, 3e38, 0)}).items():
        with pytest.raises(BoardError, match=f"ValueError: .*{cause}"):
            board.call("method.ecef2geodetic", *point)
    saturn = "refusal(method.ecef2geodetic, 1e8, 0, 1e8, Ellipsoid(60268000, 54364000))"
    assert "ValueError" in board.evaluate(saturn)
    assert "ValueError" in board.evaluate("refusal(method.ecef2geodetic, 10**40, 0, 0)")
    assert "ValueError" in board.evaluate("refusal(geodetic2ecef, 45, 0, 10**40)")
    board.run("xyz = array('f', (7e6, 0, 0, 1, 2, 3, 7e6, 0, 0))")
    assert "point 1: the point is too deep" in board.evaluate("refusal(f, xyz, xyz)")
    assert board.evaluate("xyz") == pytest.approx(
        array("f", (0, 0, 621863, 1, 2, 3, 7e6, 0, 0)), 1e-5
    )
    wrong = "list(good)", "array('i', range(6))", "array('d', good[:3])", "bytes(24)", "None"
    for each in wrong:
        for pair in (f"{each}, good", f"good, {each}"):
            assert "must be an array('f')" in board.evaluate(f"refusal(f, {pair})")
    for pair in ("good, good[:3]", "good[:3], good", "good[:4], good[:4]"):
        assert "equally long, with three" in board.evaluate(f"refusal(f, {pair})")
    assert "TypeError" in board.evaluate("refusal(method.ecef2geodetic, 'a', 0, 0)")
    assert board.evaluate("f(good[:0], good[:0]), list(good)") == (None, [7e6, 0, 0] * 2)


@pytest.mark.boards(REAL, *(port for port in ARITHMETIC if ARITHMETIC[port] != "python"))
def test_unboxed_arithmetic_needs_no_heap(board, name):
    board.run(LOAD.format(name))
    if not board.emulated and board.evaluate("method.ARITHMETIC") == "python":
        pytest.skip("this CPU boxes its floats")
    board.run(
        "from micropython import heap_lock, heap_unlock\n"
        "xyz = array('f', (7e6, 1, 1, 0, 0, 3e7) * 9)\nheap_lock()\n"
        "try:\n method.ecef2geodetic_many(xyz, xyz)\nfinally:\n heap_unlock()"
    )
    assert board.evaluate("xyz[-3]") == 90


@pytest.mark.slow_on_the_pico
def test_a_callback_may_interrupt_it(pico_board, name):
    pico_board.run(
        LOAD.format(name)
        + """
import machine
grs, seen = Ellipsoid(6378000, 6357000), set()
calls = [0]
def interrupt(timer):
    calls[0] += 1
    seen.add(("theirs", method.ecef2geodetic(0, 0, 7e6, grs)))
timer = machine.Timer(period=2, callback=interrupt)
for _ in range(100):
    seen.add(("ours", method.ecef2geodetic(7e6, 0, 0)))
timer.deinit()
"""
    )
    calls, seen = pico_board.evaluate("calls[0], sorted(seen)")
    assert calls > 5
    assert [point for _, point in seen] == [
        pytest.approx((0, 0, 621863), abs=1),
        pytest.approx((90, 0, 643000), abs=1),
    ]


@pytest.mark.emulator("emu:m33")
@pytest.mark.parametrize("fault", ["absent", "wrong", "no assembler"])
def test_it_falls_back_to_the_python(name, fault):
    files = deployed_files(EMULATORS["emu:m33"].cpu.mpy, [])
    path = f"_unboxed/{name}_fpu"
    if fault != "no assembler":
        del files[f"/lib/geofix/{path}.mpy"]
    if fault == "wrong":
        source = build.sources()[path + ".py"].replace("vsub(", "vadd(")
        files[f"/lib/geofix/{path}.py"] = source.encode()
    with started("emu:m33", files) as running, connected(running, "emu:m33") as board:
        if fault == "no assembler":
            board.run("import geofix._unboxed as u\nu._PROBE = u._PROBE.replace('thumb', 'other')")
        board.run(LOAD.format(name))
        assert board.evaluate("method.ARITHMETIC") == "python"
        assert board.call("method.ecef2geodetic", 7e6, 0, 0) == pytest.approx((0, 0, 621863), abs=1)


@pytest.mark.emulator("emu:xtensa")
@pytest.mark.parametrize("fault", ["absent", "wrong", "another format"])
def test_an_esp32_falls_back_to_the_python(name, fault):
    files = deployed_files(EMULATORS["emu:xtensa"].cpu.mpy, [])
    code = files.pop(path := f"/lib/geofix/_unboxed/{name}_xtensa.mpy")
    subtract, add = bytes.fromhex("10001a"), bytes.fromhex("10000a")
    if fault != "absent":
        files[path] = code.replace(subtract, add) if fault == "wrong" else b"M\x07" + code[2:]
    with started("emu:xtensa", files) as running, connected(running, "emu:xtensa") as board:
        board.run(LOAD.format(name))
        assert board.evaluate("method.ARITHMETIC") == "python"
        assert board.call("method.ecef2geodetic", 7e6, 0, 0) == pytest.approx((0, 0, 621863), abs=1)


# What the boards of MicroPython's ports/esp32 call themselves, and whether `esp32` has the
# original chip's thermometer there. The last is an S2 whose maker copied another board's name.
CHIPS = {
    ("Generic ESP32 module with ESP32", True): True,
    ("TinyPICO with ESP32-PICO-D4", True): True,
    ("Generic ESP32S3 module with Octal-SPIRAM with ESP32S3", False): True,
    ("FeatherS3 with ESP32-S3", False): True,
    ("Generic ESP32S2 module with ESP32S2", False): False,
    ("LOLIN_S2_MINI with ESP32-S2FN4R2", False): False,
    ("Custom board with ESP32", False): False,
}


@pytest.mark.emulator("emu:xtensa")
def test_a_chip_with_no_fpu_never_loads_the_code(name):
    files = deployed_files(EMULATORS["emu:xtensa"].cpu.mpy, [])
    with started("emu:xtensa", files) as running, connected(running, "emu:xtensa") as board:
        for (machine, is_original), has_fpu in CHIPS.items():
            board.write_file("/esp32.py", f"{'raw' if is_original else 'mcu'}_temperature = 0")
            board.reset()
            board.run("import sys, geofix._unboxed as u")
            board.run(f"u._machine_code({name!r}, 'xtensa', {machine!r})")
            loaded = board.evaluate(f"'geofix._unboxed.{name}_xtensa' in sys.modules")
            assert loaded == has_fpu, machine
