"""GeoJSON, a feature at a time. Its heights are above the ellipsoid."""

import itertools
import re
from collections.abc import Iterator
from typing import Any

from geofix_host.errors import GeofixError
from geofix_host.formats.readers import records
from geofix_host.formats.readers.json_lines import as_cells
from geofix_host.formats.readers.model import HOLE, LINE, OUTLINE, POINT, SHAPE, Options, Positions
from geofix_host.formats.readers.records import Record, finite
from geofix_host.formats.readers.text import Stream

SIGNATURE = re.compile(rb'(?s)(\xef\xbb\xbf)?[\s\x1e]*\{.*?"(coordinates|features)"\s*:\s*\[')
_OTHER_CRS = re.compile(rb'"crs"\s*:[^}]*?EPSG:+(?!4326|4979|4258|4269|4937)(\d+)')


def read(name: str, head: bytes, chunks: Iterator[bytes], options: Options) -> Positions:
    if crs := _OTHER_CRS.search(head):
        raise GeofixError(f"{name} is in EPSG:{int(crs[1])}: export it as WGS 84, EPSG:4326")
    found = _records(name, _features(name, head, chunks), options)
    is_track = bool(re.search(rb'"(Multi)?LineString"', head))
    return records.positions(name, found, options, is_track)


def _features(name: str, head: bytes, chunks: Iterator[bytes]) -> Iterator[Any]:
    import ijson

    first = next(chunks).removeprefix(b"\xef\xbb\xbf")
    text = Stream(chunk.replace(b"\x1e", b" ") for chunk in itertools.chain([first], chunks))
    prefix = "features.item" if re.search(rb'"features"\s*:', head) else ""
    try:
        yield from ijson.items(text, prefix, use_float=True, multiple_values=True)
    except (ijson.JSONError, UnicodeError) as error:
        raise GeofixError(f"{name} is not whole GeoJSON: {str(error).splitlines()[0]}") from error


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
        yield POINT, [given] if kind == "Point" else given


def _records(name: str, features: Iterator[Any], options: Options) -> Iterator[Record]:
    """A record's line is its feature's number."""
    checker = records.RowChecker(name, options)
    for number, feature in enumerate(features, 1):
        with checker.at(number):
            try:
                yield from list(_points(number, feature, options))
            except (KeyError, TypeError, AttributeError, IndexError, RecursionError) as error:
                raise ValueError(f"feature {number} is not laid out as GeoJSON") from error


def _points(number: int, feature: Any, options: Options) -> Iterator[Record]:
    geometry = feature.get("geometry", feature)
    properties = dict(feature.get("properties") or {})
    times = iter(properties.pop("coordTimes", None) or ())
    cells = as_cells(properties)
    for shape, run in _runs(geometry) if geometry else ():
        if options.with_shapes:
            cells = cells | {SHAPE: shape}
        for index, (lon, lat, *height) in enumerate(run):
            point = (*records.place(lat, lon), finite(height[0]) if height else None)
            time = next(times, None)
            own = cells | {"time": time} if isinstance(time, str) else cells
            is_mark = geometry["type"] == "Point" and cells.get("marked") == 1
            yield Record(number, point, own, finite(cells.get("msl_m")), False, not index, is_mark)
