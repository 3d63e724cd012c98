"""A mark is lowered to within a millimetre, on boards whose floats have 24 bits."""

from random import Random

import pytest
from pyproj import Transformer

from emulation import QEMU_PORTS
from geofix_host.deploy import trial
from geofix_host.errors import GeofixError

LOWER = """
from geofix import precise
from geofix.local import Mean
from geofix.receiver import Fix
from geofix.tracker import Event
from geofix.tracker.antenna import Antenna
class Tracker:
    pass
def lowered(lat, lon, height_mm, pole_m, is_a_mean):
    Tracker.settings, fix, mean = {"ANTENNA_HEIGHT_M": float(pole_m)}, Fix(), Mean()
    fix._llh[:] = precise.llh_from_text(lat, lon)
    fix.valid, fix.llh, fix.ecef = True, fix._llh, fix._ecef
    fix.llh[2], fix.llh[5], fix.height_mm, fix.msl_mm = height_mm, 0, height_mm, height_mm + 30_000
    precise.geodetic2ecef(fix.llh, fix.ecef)
    mean.add(fix)
    event = Event("mark", None, mean.as_fix(fix) if is_a_mean else fix)
    Antenna(Tracker).store_event(event)
    fix = event.fix
    llh, ecef = precise.llh_to_text(fix.llh), precise.ecef_to_text(fix.ecef)
    return event.antenna_height_mm, fix.height_mm, fix.msl_mm, llh, ecef
"""


@pytest.mark.boards(*QEMU_PORTS)
def test_its_heights_and_its_ecef_agree_with_proj(board):
    board.run(LOWER)
    random, to_ecef = Random(34), Transformer.from_crs(4979, 4978).transform
    places = [(90, 0), (-90, 0), (0, 180), (0, 0)]
    places += [(random.uniform(-90, 90), random.uniform(-180, 180)) for _ in range(26)]
    for number, (lat, lon) in enumerate(places):
        height_mm, pole_mm = random.randint(-400_000, 8_800_000), random.randint(1, 50_000)
        given = f"{lat:.9f}", f"{lon:.9f}", height_mm, str(pole_mm / 1000), number % 2
        taken_mm, *heights_mm, llh, ecef = board.evaluate(f"lowered{given}")
        ground_mm = height_mm - pole_mm
        assert taken_mm == pole_mm
        assert heights_mm == pytest.approx([ground_mm, ground_mm + 30_000], abs=number % 2)
        expected = pytest.approx(to_ecef(lat, lon, ground_mm / 1000), abs=1e-3)
        assert tuple(map(float, ecef)) == expected
        assert to_ecef(*map(float, llh)) == expected


@pytest.mark.boards("emu:m33")
@pytest.mark.parametrize("value", ["float('nan')", "float('inf')", "1 - 3"])
def test_a_bad_height_that_the_board_works_out_is_refused(board, value):
    with pytest.raises(GeofixError, match=r"ANTENNA_HEIGHT_M is .* metres from 0 to 50"):
        trial.try_on(board, f"UART, TX, RX = 0, 0, 1\nANTENNA_HEIGHT_M = {value}\n", False)
