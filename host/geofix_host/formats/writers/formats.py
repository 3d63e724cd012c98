"""Each format as a function from rows to pieces of text."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from html import escape

import numpy as np

from geofix_host.formats.readers.model import Cell
from geofix_host.formats.writers.digits import comma_separated
from geofix_host.geodesy.reference import Points

COORDINATES = ["lat_deg", "lon_deg", "height_m", "x_m", "y_m", "z_m"]
_NUMBER = re.compile(r"[-+]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][-+]?[0-9]+)?")
_NEEDS_CARE = re.compile(r'[",\r\n\t;]|\0\s*[-=+@]')
_NOT_XML = re.compile("[^\t\n\r -\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_ISO_TIME = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:[0-5]\d(\.\d+)?(Z|[-+]\d\d:\d\d)?")


@dataclass(frozen=True)
class Rows:
    """NaN stands for a height, and so an ECEF, that is not known."""

    llh: Points
    ecef: Points
    carried: list[Sequence[Cell]]


@dataclass(frozen=True)
class Table:
    carried_names: list[str]
    blocks: Iterable[Rows]
    is_track: bool
    decimals: tuple[int, int] = (11, 6)  # of a degree and of a metre: a micrometre

    def names(self) -> list[str]:
        """The carried columns' names, changed where they would clash."""
        taken = list(COORDINATES)
        for name in self.carried_names:
            while name in taken:
                name = f"input_{name}"
            taken.append(name)
        return taken[len(COORDINATES) :]

    def numbers(self, rows: Rows) -> str:
        places = [self.decimals[0]] * 2 + [self.decimals[1]] * 4
        return comma_separated(np.hstack([rows.llh, rows.ecef]), places)

    def records(self) -> Iterator[list[tuple[list[str], dict[str, Cell]]]]:
        """For each block, each row's six coordinates as text and its carried cells."""
        names = self.names()
        for rows in self.blocks:
            lines = self.numbers(rows).splitlines()
            yield [
                (line.split(","), dict(zip(names, cells, strict=True)))
                for line, *cells in zip(lines, *rows.carried, strict=True)
            ]


def _csv_cell(cell: Cell) -> str:
    text = "" if cell is None else str(cell)
    is_formula = text.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(text)
    if is_formula or text.startswith(("\t", "\r")):
        text = "'" + text
    # Semicolons and tabs too: a spreadsheet that splits at them would find a formula after one.
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",\r\n\t;]', text) else text


def _csv_column(cells: Sequence[Cell]) -> Iterable[str]:
    try:
        if not _NEEDS_CARE.search("\0" + "\0".join(cells)):  # type: ignore[arg-type]
            return cells  # type: ignore[return-value]
    except TypeError:  # not all text
        pass
    return map(_csv_cell, cells)


def as_csv(table: Table) -> Iterator[str]:
    yield ",".join(map(_csv_cell, table.names() + COORDINATES)) + "\n"
    for rows in table.blocks:
        numbers = table.numbers(rows)
        if rows.carried:
            cells = zip(*map(_csv_column, rows.carried), numbers.splitlines(True), strict=True)
            numbers = "".join(map(",".join, cells))
        yield numbers


def _json_object(numbers: list[str], cells: dict[str, Cell]) -> str:
    pairs = [f'"{name}": {text or "null"}' for name, text in zip(COORDINATES, numbers, strict=True)]
    return "{" + ", ".join(filter(None, [json.dumps(cells)[1:-1], *pairs])) + "}"


def as_json_lines(table: Table) -> Iterator[str]:
    for block in table.records():
        yield "".join(_json_object(*record) + "\n" for record in block)


def as_geojson(table: Table) -> Iterator[str]:
    yield '{"type": "FeatureCollection", "features": ['
    comma = "\n"
    for block in table.records():
        for numbers, cells in block:
            place = ", ".join(filter(None, [numbers[1], numbers[0], numbers[2]]))
            geometry = f'{{"type": "Point", "coordinates": [{place}]}}'
            properties = _json_object(numbers, cells)
            feature = f'{{"type": "Feature", "geometry": {geometry}, "properties": {properties}}}'
            yield comma + feature
            comma = ",\n"
    yield "\n]}\n"


def _xml(cell: Cell) -> str:
    text = escape(_NOT_XML.sub("\ufffd", str(cell)))
    return text.replace("\r", "&#13;").replace("\n", "&#10;").replace("\t", "&#9;")


def _gpx_point(tag: str, numbers: list[str], cells: dict[str, Cell]) -> str:
    lat, lon, height = numbers[:3]
    known = {name: cell for name, cell in cells.items() if cell not in (None, "")}
    lowered = {name.lower(): cell for name, cell in known.items()}
    msl = known.get("msl_m") if isinstance(known.get("msl_m"), float) else None
    body = f"<ele>{height if msl is None else msl}</ele>" if height or msl is not None else ""
    if _ISO_TIME.fullmatch(str(lowered.get("time"))):
        body += f"<time>{lowered['time']}</time>"
    if height and isinstance(msl, float):
        body += f"<geoidheight>{float(height) - msl:.4f}</geoidheight>"
    titles = (
        lowered[key] for key in ("name", "station", "site", "id", "satellite") if key in lowered
    )
    if (
        title := next(titles, None if tag == "trkpt" else next(iter(known.values()), None))
    ) is not None:
        body += f"<name>{_xml(title)}</name>"
    if height and msl is None:
        body += "<cmt>ele is above the ellipsoid, not sea level</cmt>"
    if known:
        fields = (f'<g:field name="{_xml(k)}">{_xml(v)}</g:field>' for k, v in known.items())
        body += f"<extensions>{''.join(fields)}</extensions>"
    lon = "-" + lon if float(lon) == 180 else lon  # GPX stops short of +180
    return f'<{tag} lat="{lat}" lon="{lon}">{body}</{tag}>\n'


def as_gpx(table: Table) -> Iterator[str]:
    yield (
        '<?xml version="1.0" encoding="UTF-8"?>\n<gpx version="1.1" creator="geofix" '
        'xmlns="http://www.topografix.com/GPX/1/1" xmlns:g="urn:geofix:gpx:1">\n'
    )
    yield "<trk><trkseg>\n" * table.is_track
    for block in table.records():
        yield "".join(_gpx_point("trkpt" if table.is_track else "wpt", *record) for record in block)
    yield "</trkseg></trk>\n" * table.is_track + "</gpx>\n"


FORMATS = {"csv": as_csv, "jsonl": as_json_lines, "geojson": as_geojson, "gpx": as_gpx}
