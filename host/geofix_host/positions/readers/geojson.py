"""GeoJSON, a feature at a time. Its heights are above the ellipsoid."""

import math
import re
from collections.abc import Iterator
from typing import Any

from geofix_host.messages import note, number_of
from geofix_host.positions.readers import records
from geofix_host.positions.readers.json_items import check_crs, items
from geofix_host.positions.readers.json_lines import as_cells
from geofix_host.positions.readers.model import (
    HOLE,
    LINE,
    OUTLINE,
    POINT,
    SHAPE,
    TRACK,
    Options,
    Positions,
)
from geofix_host.positions.readers.records import Record, finite

SIGNATURE = re.compile(rb'(?s)[\s\x1e[]*\{.*?"(coordinates|features)"\s*:\s*\[')
_FARTHEST_LONGITUDE = 1080  # a web map that was dragged round the world counts on past 180


def read(name: str, head: bytes, chunks: Iterator[bytes], options: Options) -> Positions:
    is_track = bool(re.search(rb'"(Multi)?LineString"', head))
    tracks = records.Tracks() if is_track else None
    found = _records(name, items(name, chunks, options.encoding), options, tracks)
    return records.positions(name, found, options, is_track, counted="feature")


def _runs(geometry: Any) -> Iterator[tuple[str, list[Any]]]:
    """Each run of positions, with its shape."""
    kind = geometry["type"]
    if kind == "GeometryCollection":
        for part in geometry["geometries"]:
            yield from _runs(part)
        return
    given = geometry["coordinates"]
    if kind in ("Polygon", "MultiPolygon"):
        for rings in [given] if kind == "Polygon" else given:
            yield from ((HOLE if index else OUTLINE, ring) for index, ring in enumerate(rings))
    elif kind in ("LineString", "MultiLineString"):
        yield from ((LINE, line) for line in ([given] if kind == "LineString" else given))
    else:
        yield POINT, [given] if kind == "Point" and given else given


def _records(
    name: str, features: Iterator[Any], options: Options, tracks: records.Tracks | None
) -> Iterator[Record]:
    """A record's line is its feature's number."""
    checker = records.RowChecker(name, options, "feature")
    empty = 0
    for number, feature in enumerate(features, 1):
        with checker.at(number):
            try:
                for holder in (feature, feature.get("geometry") or {}):
                    check_crs(name, holder)
                yield from (points := list(_points(number, feature, options, tracks)))
                empty += not points
            except (KeyError, TypeError, AttributeError, IndexError) as error:
                raise ValueError("it is not laid out as GeoJSON") from error
    if empty:
        lacking = number_of(
            empty, "feature has no position, and is", "features have no position, and are"
        )
        note(f"{name}: {lacking} left out")


def _times(properties: dict[str, Any]) -> Iterator[Any]:
    """One for each vertex, under either name that converters from GPX give them."""
    times = properties.pop("coordTimes", None)
    if isinstance(others := properties.get("coordinateProperties"), dict):
        times = others.pop("times", times)
        if not others:
            del properties["coordinateProperties"]
    return (time for run in times or () for time in (run if isinstance(run, list) else [run]))


def _points(
    number: int, feature: Any, options: Options, tracks: records.Tracks | None
) -> Iterator[Record]:
    geometry = feature.get("geometry", feature)
    properties = dict(feature.get("properties") or {})
    times = _times(properties)
    cells = as_cells(properties)
    own_track = cells.pop(TRACK, None)
    for shape, run in _runs(geometry) if geometry else ():
        if options.with_shapes:
            cells = cells | {SHAPE: shape}
        is_mark = geometry["type"] == "Point" and records.is_event(cells)
        path = None
        if tracks and not is_mark:
            path = tracks.named(own_track or (None if shape == POINT else cells.get("name")))
        for index, position in enumerate(run):
            lon, lat, height = map(finite, [*position, None, None, None][:3])
            if lon and abs(lon) <= _FARTHEST_LONGITUDE:
                lon = math.remainder(lon, 360)
            if lat and abs(lat) > 90:
                raise ValueError(f"{lat} is no latitude: GeoJSON has lon, lat in WGS 84's degrees")
            msl = finite(cells.get("msl_m"))
            if options.altitude == "sea-level" and msl is None:
                height, msl = None, height
            point = (*records.place(lat, lon), height)
            time = next(times, None)
            own = cells | {"time": time} if isinstance(time, str) else cells
            yield Record(number, point, own, msl, False, not index, is_mark, path)
