"""GPX. A record's line is its point's number."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from geofix_host.formats.readers import records
from geofix_host.formats.readers.model import POINT, ROUTE, SHAPE, Cell, Options, Positions
from geofix_host.formats.readers.records import Record, finite
from geofix_host.formats.readers.xml_events import elements, local_name, text_of

SIGNATURE = re.compile(rb"(?s)(\xef\xbb\xbf)?\s*(<[?!].*?)?<(\w+:)?gpx[\s>]")
ON_THE_ELLIPSOID = "ele is above the ellipsoid, not sea level"  # geofix's own comment
_POINTS = ("trkpt", "rtept", "wpt")
ROUTE_NAME = "geofix:route"  # a column that comes with the shapes


def read(name: str, head: bytes, chunks: Iterator[bytes], options: Options) -> Positions:
    is_track = bool(re.search(rb"[<:](trk|rte)[\s>]", head))
    return records.positions(name, _records(name, chunks, options, is_track), options, is_track)


def _records(
    name: str, chunks: Iterator[bytes], options: Options, is_track: bool
) -> Iterator[Record]:
    checker = records.RowChecker(name, options)
    number, starts_segment, has_begun, route_name = 0, False, False, None
    for element, parent in elements(name, chunks, _POINTS):
        tag = local_name(element)
        if tag not in _POINTS:
            if tag in ("trk", "rte") or (tag == "name" and local_name(parent) in ("trk", "rte")):
                route_name = element.text if tag == "name" else None
            starts_segment |= tag in ("trk", "trkseg", "rte")
            continue
        starts_segment |= tag != "wpt" and not has_begun
        has_begun = tag != "wpt"
        number += 1
        with checker.at(number):
            angles = records.place(element.get("lat"), element.get("lon"))
            height, msl = _heights(element, options)
            is_mark, cells = is_track and tag == "wpt", _cells(element)
            if options.with_shapes:
                cells |= {SHAPE: POINT} if tag == "wpt" else {SHAPE: ROUTE, ROUTE_NAME: route_name}
            yield Record(number, (*angles, height), cells, msl, False, starts_segment, is_mark)
            starts_segment = False


def _heights(point: Element, options: Options) -> tuple[float | None, float | None]:
    elevation, separation = (finite(text_of(point, tag)) for tag in ("ele", "geoidheight"))
    if elevation is not None and separation is not None:
        return elevation + separation, elevation
    if options.altitude == "ellipsoid" or text_of(point, "cmt") == ON_THE_ELLIPSOID:
        return elevation, None
    return None, elevation


def _cells(point: Element) -> dict[str, Cell]:
    own = {field.get("name", ""): field.text for field in point.iter("{urn:geofix:gpx:1}field")}
    usual = {"time": text_of(point, "time"), "name": text_of(point, "name")}
    usual |= {"satellites": text_of(point, "sat"), "hdop": text_of(point, "hdop")}
    return dict(own or {key: text for key, text in usual.items() if text is not None})
