import ast
from array import array
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from geofix import precise
from geofix.precise import _kernel
from geofix_host import catalog, points, reference, trial, words
from precise_domain import spread
from support import tool


@pytest.mark.parametrize("name", ["precise", "precise-forward"])
def test_the_twin_is_within_a_millimetre_at_100000_points(name):
    verdict = trial.judge(None, catalog.BY_NAME[name], points.Sample.from_llh(spread(100_000)))
    assert (verdict.points, verdict.refused) == (100_000, 0)
    assert verdict.worst_m <= 1e-3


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

    tree = ast.fix_missing_locations(Watch().visit(ast.parse(Path(_kernel.__file__).read_text())))
    kernel = {"fits": fits}
    exec(compile(tree, "kernel", "exec"), kernel)
    llh = spread(4000)
    wild = np.random.default_rng(0).integers(-(2**31), 2**31, (500, 6)) >> (0, 0, 0, 24, 24, 27)
    ecef_rows = words.to_words(reference.geodetic2ecef(llh), words.ECEF).tolist()
    for row in ecef_rows + wild.tolist():
        kernel["inverse"](array("i", row), precise.words())
    for row in words.to_words(llh, words.LLH).tolist():
        kernel["forward"](array("i", row), precise.words())
    assert 2**30 < largest[0] < 2**31


def test_tables_are_what_the_generator_writes():
    assert Path(_kernel.__file__).read_text() == tool("make_tables").generated()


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
