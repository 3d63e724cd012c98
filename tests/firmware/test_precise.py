import ast
from array import array
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import position_buffers
from geofix import precise
from geofix._core import _kernel_viper
from geofix._core.kernel import TO_ECEF, TO_LLH
from geofix_host.checks import judging
from geofix_host.geodesy import catalog, points, reference, words
from precise_domain import spread
from support import tool


@pytest.mark.slow
@pytest.mark.parametrize("name", ["precise", "precise-forward"])
def test_the_twin_is_within_0_4_mm_at_100000_points(name):
    verdict = judging.judge(None, catalog.BY_NAME[name], points.Sample.from_llh(spread(100_000)))
    assert (verdict.points, verdict.refused) == (100_000, 0)
    assert verdict.worst_m <= 4e-4


def test_no_intermediate_value_passes_32_bits():
    class Watch(ast.NodeTransformer):
        def visit_BinOp(self, node):
            return ast.Call(ast.Name("fits", ast.Load()), [self.generic_visit(node)], [])

        def visit_AugAssign(self, node):
            target = ast.parse(ast.unparse(node.target), mode="eval").body
            return ast.Assign([node.target], self.visit(ast.BinOp(target, node.op, node.value)))

    largest = [0]

    def fits(value):
        largest[0] = max(largest[0], value, ~value)
        return value

    tree = ast.fix_missing_locations(
        Watch().visit(ast.parse(Path(_kernel_viper.__file__).read_text()))
    )
    kernel = {"fits": fits}
    exec(compile(tree, "kernel", "exec"), kernel)
    llh = spread(20_000)
    wild = np.random.default_rng(0).integers(-(2**31), 2**31, (500, 6)) >> (0, 0, 0, 24, 24, 27)
    ecef_rows = words.to_words(reference.geodetic2ecef(llh), words.ECEF).tolist()
    for row in ecef_rows + wild.tolist():
        kernel["convert"](array("i", row), precise.words(), TO_LLH)
    for row in words.to_words(llh, words.LLH).tolist() + wild.tolist():
        kernel["convert"](array("i", row), precise.words(), TO_ECEF)
    assert 2**30 < largest[0] < 2**31


def test_tables_are_what_the_generator_writes():
    files = tool("make_tables").generated()
    assert len(files) == 4
    assert {path: path.read_text() for path in files} == files


def angles(*ecef):
    llh = precise.words()
    precise.ecef2geodetic(precise.ecef_from_text(*ecef), llh)
    return precise.llh_to_text(llh)[:2]


@pytest.mark.parametrize(
    ("ecef", "lat", "lon"),
    [
        (("6378137", "0", "0"), 0, 0),
        (("-6378137", "0", "0"), 0, 180),
        (("0", "-7000000", "0"), 0, -90),
        (("0", "0", "-6356752"), -90, 0),
        (("-0.0001", "0.0001", "8000000"), 89.999999999, 135),
    ],
)
def test_angles_on_the_axes_are_exact(ecef, lat, lon):
    assert angles(*ecef) == (f"{lat:.9f}", f"{lon:.9f}")


@given(st.sampled_from([-1, 1]), st.sampled_from([(0, 90), (1, 180)]), st.integers(1, 99))
def test_a_fine_word_cannot_carry_an_angle_out_of_range(sign, limit, fine):
    axis, degrees = limit
    llh, ecef = precise.words(), precise.words()
    llh[axis], llh[axis + 3] = sign * degrees * 10**7, -sign * fine
    precise.geodetic2ecef(llh, ecef)
    llh[axis + 3] = sign * fine
    with pytest.raises(ValueError, match="angle"):
        precise.geodetic2ecef(llh, ecef)


@pytest.mark.parametrize(
    "wrong", [[0] * 6, array("i", [0] * 5), *(array(c, [0] * 6) for c in "hIfq")]
)
def test_wrong_buffers_are_refused(wrong):
    for source, target in ((wrong, precise.words()), (precise.words(), wrong)):
        with pytest.raises(ValueError, match="six words"):
            precise.geodetic2ecef(source, target)


@pytest.mark.parametrize("check", position_buffers.CHECKS)
def test_a_buffer_gives_the_right_answer_or_is_refused_untouched(check):
    names = {}
    exec(position_buffers.HELPERS, names)
    assert eval(check, names) == []


def test_the_twin_treats_buffers_likewise(unix_port):
    checks = ", ".join(position_buffers.CHECKS)
    printed = unix_port.run(f"{position_buffers.HELPERS}\nprint([{checks}])")
    assert ast.literal_eval(printed) == [[]] * len(position_buffers.CHECKS)


def test_a_published_pair():
    llh = precise.words()  # from ERFA's tests
    precise.ecef2geodetic(precise.ecef_from_text("2000000", "3000000", "5244000"), llh)
    lat, lon, height = precise.llh_to_floats(llh)
    assert np.radians([lat, lon]) == pytest.approx(
        [0.97160184819075459, 0.982793723247329], abs=1e-10
    )
    assert height == pytest.approx(331.4172461426, abs=5e-4)


@given(
    st.decimals(-90, 90, places=9),
    st.decimals(-180, 180, places=9),
    st.decimals(-1000, 9000, places=4),
)
def test_text_comes_back_unchanged(lat, lon, height):
    text = tuple(f"{value + 0:f}" for value in (lat, lon, height))
    assert precise.llh_to_text(precise.llh_from_text(*text)) == text


@pytest.mark.parametrize("lat", ["", "north", "1e3", "1,5", "91", "--1", 44.5])
def test_bad_text_is_refused(lat):
    with pytest.raises(ValueError, match="decimal|latitude|text"):
        precise.llh_from_text(lat, "0")
