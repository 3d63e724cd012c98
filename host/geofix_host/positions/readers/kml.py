"""KML: points, lines, polygons' rings and gx:Track. A record's line is its placemark's number."""

import re
from collections import deque
from collections.abc import Iterator
from itertools import chain, islice, zip_longest
from xml.etree.ElementTree import Element

from geofix_host.messages import note, number_of
from geofix_host.positions.readers import records
from geofix_host.positions.readers.model import (
    HOLE,
    OUTLINE,
    PATH,
    POINT,
    SHAPE,
    TRACK,
    Cell,
    Options,
    Positions,
)
from geofix_host.positions.readers.records import Record, finite
from geofix_host.positions.readers.xml_events import elements, text_of

SIGNATURE = re.compile(rb"(?s)\s*(<[?!].*?)?<(\w+:)?kml[\s>]")
# In geofix's own files these hold a value for each vertex, with - for none.
HEIGHTS, TIMES = "geofix:height_m", "geofix:time"
_SHAPES = {"Point": POINT, "LineString": PATH, "LinearRing": OUTLINE, "Track": PATH}
_CLAMPED = "clampToGround"  # the mode of a shape that names none


def read(name: str, head: bytes, chunks: Iterator[bytes], options: Options) -> Positions:
    is_track = bool(re.search(rb"[<:](LineString|Track)[\s>]|geofix:time", head))

    def found() -> Iterator[Record]:
        checker = records.RowChecker(name, options, "placemark")
        unread: set[str] = set()
        empty, tracks = 0, records.Tracks() if is_track else None
        for number, placemark in enumerate(_placemarks(name, chunks, options), 1):
            with checker.at(number):
                if options.skip_bad_rows:  # a bad vertex leaves out the whole placemark
                    deque(_points(number, placemark, options, unread, tracks), maxlen=0)
                points = _points(number, placemark, options, unread, tracks)
                empty += not (first := list(islice(points, 1)))
                yield from chain(first, points)
        if empty:
            lacking = number_of(
                empty, "placemark has no position, and is", "placemarks have no position, and are"
            )
            note(f"{name}: {lacking} left out")
        if unread and not options.with_shapes:
            advice = ": --altitude sea-level reads those that are clamped" * (_CLAMPED in unread)
            note(f"{name}: altitudes that are {' or '.join(sorted(unread))} are no heights{advice}")

    return records.positions(name, found(), options, is_track, counted="placemark")


def _placemarks(name: str, chunks: Iterator[bytes], options: Options) -> Iterator[Element]:
    links = 0
    for element, _ in elements(name, chunks, ["Placemark"], options.encoding):
        links += element.tag == "NetworkLink"
        if element.tag == "Placemark":
            yield element
    if links:
        found = number_of(
            links, "NetworkLink to another file is", "NetworkLinks to other files are"
        )
        note(f"{name}: {found} not followed: export the places themselves, and not a link to them")


def _cells(placemark: Element) -> dict[str, Cell]:
    cells: dict[str, Cell] = {}
    for element in placemark.iter():
        if element.tag == "Data":
            cells[element.get("name", "")] = element.findtext("value")
        elif element.tag == "SimpleData":
            cells[element.get("name", "")] = element.text
        elif element.tag == "TimeStamp":
            cells.setdefault("time", text_of(element, "when"))
    title = text_of(placemark, "name")
    return cells if title is None or title in cells.values() else {"name": title} | cells


def _words(text: str) -> Iterator[str]:
    """One at a time, since a line may have millions. Spaces round a comma part nothing."""
    return (found[0] for found in re.finditer(r"\S++(?:(?:(?<=,)\s++|\s++(?=,))\S++)*+", text))


def _values(word: str) -> list[str]:
    values = word.split(",", 3)
    if any(values[3:]):
        cause = "no spaces between its positions" if "." in word else "decimal commas"
        raise ValueError(f"{word[:40]!r} has {cause}, and KML needs 7.5,46.5,0 7.6,46.5,0")
    return values


def _shapes(holder: Element, mode: str = _CLAMPED) -> Iterator[tuple[Element, Element, str]]:
    """Each with its parent and its altitude mode, which a polygon or a MultiTrack hands down."""
    mode = text_of(holder, "altitudeMode") or mode
    for child in holder:
        if child.tag in _SHAPES:
            yield child, holder, text_of(child, "altitudeMode") or mode
        else:
            yield from _shapes(child, mode)


def _vertices(shape: Element) -> Iterator[tuple[list[str], str | None]]:
    if shape.tag != "Track":
        return ((_values(each), None) for each in _words(text_of(shape, "coordinates") or ""))
    times = ((each.text or "").strip() for each in shape if each.tag == "when")
    places = ((each.text or "").split() for each in shape if each.tag == "coord")
    return ((place, time) for place, time in zip_longest(places, times) if place)


def _points(
    number: int,
    placemark: Element,
    options: Options,
    unread: set[str],
    tracks: records.Tracks | None,
) -> Iterator[Record]:
    """`unread` gains the mode of each altitude that is passed over."""
    cells = _cells(placemark)
    track = cells.get(TRACK) or text_of(placemark, "name")
    if is_own := bool(cells.pop(TRACK, None)):
        cells = {key: cell for key, cell in cells.items() if (key, cell) != ("name", track)}
    if options.with_shapes:  # even where another field repeats it
        cells.setdefault("name", text_of(placemark, "name"))
    heights, times = (_words(str(cells.pop(key, None) or "")) for key in (HEIGHTS, TIMES))
    for shape, parent, mode in _shapes(placemark):
        if options.with_shapes:
            cells = cells | {SHAPE: HOLE if parent.tag == "innerBoundaryIs" else _SHAPES[shape.tag]}
        is_mark = shape.tag == "Point" and records.is_event(cells)
        path = None
        if tracks and not is_mark:
            path = tracks.named(track if is_own or shape.tag != "Point" else None)
        for index, (values, time) in enumerate(_vertices(shape)):
            lon, lat, altitude = [*values, None, None][:3]
            height, msl = None, finite(altitude)
            if own := next(heights, None):
                height = finite(own.strip("-") and own)
            # Programs write 0 for a place that simply lies on the ground.
            elif mode != "absolute" and not (msl and options.altitude and mode == _CLAMPED):
                unread.update([mode] if msl else [])
                msl = None
            elif options.altitude == "ellipsoid":
                height, msl = msl, None
            time = time or next(times, "-")
            carried = cells if time == "-" else cells | {"time": time}
            point = (*records.place(lat, lon), height)
            yield Record(number, point, carried, msl, False, not index, is_mark, path)
