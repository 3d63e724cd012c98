"""Giving every position both its forms."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from geofix.ellipsoid import WGS84, Ellipsoid
from geofix.methods.ellipsoids import NAMED
from geofix_host.errors import GeofixError
from geofix_host.geodesy import reference, words
from geofix_host.geodesy.catalog import Method
from geofix_host.geodesy.reference import Points
from geofix_host.messages import note, number_of
from geofix_host.onboard import converting
from geofix_host.positions.readers.model import Block, Options, Positions, bad_row
from geofix_host.positions.writers.grids import NO_GRIDS, Grids
from geofix_host.positions.writers.table import Table


def ellipsoid_named(text: str) -> Ellipsoid:
    """A name, or "A,1/F": the semi-major axis in metres and the inverse flattening."""
    by_name = {_plain(each.name): each for each in NAMED}
    if _plain(text) in by_name:
        return by_name[_plain(text)]
    try:
        a, inverse_flattening = map(float, text.split(","))
        return Ellipsoid(a, inverse_flattening=inverse_flattening)
    except ValueError as error:
        raise GeofixError(
            f"{text!r} is no ellipsoid: give one of {', '.join(by_name)}, "
            "or the axis and inverse flattening, such as 6378388,297"
        ) from error


def _plain(name: str) -> str:
    return re.sub(r"[-_ ]", "", name.lower())


def both_forms(block: Block, ellipsoid: Ellipsoid = WGS84) -> tuple[Points, Points]:
    """(llh, ecef), by the reference."""
    shape = (ellipsoid.a, ellipsoid.f)
    llh, ecef = block.points.copy(), block.points.copy()
    llh[block.is_ecef] = reference.ecef2geodetic(ecef[block.is_ecef], shape)
    ecef[~block.is_ecef] = reference.geodetic2ecef(llh[~block.is_ecef], shape)
    return llh, ecef


def _by_method(method: Method, inputs: Points, ellipsoid: Ellipsoid) -> Points:
    """NaN where the method refuses."""
    if method.integer:
        limit = 2.1e6 if method.forward else 2e7  # outside the domain, and still within a word
        into, out_of = words.units_of(method.forward)
        packed = words.to_words(inputs.clip(-limit, limit), into).tobytes()
        return words.from_answers(converting.words(method.function, packed), out_of)
    function, results = method.load(), np.full(inputs.shape, np.nan)
    for index, point in enumerate(inputs.tolist()):
        try:
            results[index] = function(*point, ellipsoid)
        except ValueError:
            continue
    return results


def converted(
    positions: Positions,
    options: Options,
    ellipsoid: Ellipsoid = WGS84,
    method: Method | None = None,
    grids: Grids = NO_GRIDS,
) -> Table:
    """Reads the first block at once, so that a file with no position writes nothing."""
    if method and method.integer and ellipsoid is not WGS84:
        raise GeofixError(f"{method.name} is for WGS 84 only: drop --ellipsoid, or use halley")
    if (grids != NO_GRIDS or options.from_crs) and ellipsoid.name.lower() not in ("wgs84", "grs80"):
        raise GeofixError("grids and --from-crs are for WGS 84 only: drop --ellipsoid")

    def blocks() -> Iterator[Block]:
        count = 0
        for block in positions.blocks:
            llh, ecef = both_forms(block, ellipsoid)
            if method:
                has_height = ~np.isnan(block.points[:, 2])
                given, found = (llh, ecef) if method.forward else (ecef, llh)
                found[has_height] = _by_method(method, given[has_height], ellipsoid)
                kept = ~np.isnan(llh + ecef).any(axis=1) | ~has_height
                for line in itertools.compress(block.lines, ~kept):
                    reason = f"outside the domain of {method.name} ({method.domain})"
                    bad_row(
                        positions.name, line, reason, options, bool(kept.any()), positions.counted
                    )
                llh, ecef, block = llh[kept], ecef[kept], block.where(kept)
            if len(llh):
                added = block.added + grids.columns(llh)
                is_ecef = np.zeros(len(llh), bool)
                yield replace(block, points=llh, is_ecef=is_ecef, added=added, ecef=ecef)
            count += len(llh)
        if (grid := grids.national) and grid.outside_count:
            where = f"the area where PROJ can convert to {grid.name}"
            if grid.outside_count == count:
                raise GeofixError(f"all of {positions.name} is outside {where}: give another --crs")
            outside = number_of(grid.outside_count, "position is", "positions are")
            note(f"{outside} outside {where}, so the grid's cells are empty there")

    rest = blocks()
    first = next(rest, None)
    if first is None:
        raise GeofixError(f"{positions.name} has no valid position")
    added_names = positions.added_names + grids.names()
    all_blocks = itertools.chain([first], rest)
    return Table(
        positions.carried_names,
        all_blocks,
        positions.is_track,
        added_names=added_names,
        is_log=positions.is_log,
    )
