"""Which columns of a table are the position, and in which units. It asks rather than guesses."""

import re
import statistics
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from geofix_host.errors import GeofixError
from geofix_host.geodesy import reference
from geofix_host.geodesy.reference import Points
from geofix_host.messages import note, number_of
from geofix_host.positions.readers.heights import by_datum, separations_m, tell_of_an_altitude
from geofix_host.positions.readers.model import Options
from geofix_host.positions.tables import cells as special
from geofix_host.positions.tables import grid
from geofix_host.positions.tables.dialect import is_number, ungrouped
from geofix_host.positions.tables.headers import (
    LENGTHS,
    UNITS,
    Heading,
    headings,
    interpret,
    names_a_position,
    qualified,
)

# From the centre. The Earth's surface in km, cm or mm falls outside.
_PLAUSIBLE_M = (1e6, 1e8)
_DEEPEST_M, _HIGHEST_GROUND_M = 20_000, 9000
_AGREEMENT_M = 1000  # of two forms, which may be rounded, or on different datums
_GEOIDS_DIFFER_M = 10
_AXES = {"e": "east", "n": "north"}
_SHORT_AXES = re.compile(r"(?i)^[en](?![a-z])")  # which mean an axis only in a grid that is named
_EXAMPLE = "--columns, such as --columns name,x,y,z or --columns lon,lat,h"


@dataclass(frozen=True)
class Column:
    index: int
    title: str
    heading: Heading
    scale: float  # to metres or degrees
    cell_unit: str | None  # written after each number

    @property
    def is_angle(self) -> bool:
        return self.heading.role in ("lat", "lon")


_Found = dict[str, list[Column]]  # for each role, the columns that claim it


@dataclass(frozen=True)
class Layout:
    names: list[str]
    position: list[Column]  # ECEF; or two across, and the height above the ellipsoid if it is there
    msl: Column | None
    is_ecef: bool
    decimal_comma: bool | None  # None until a row shows which
    to_angles: grid.ToAngles | None  # for eastings and northings


def _value(cell: str) -> float:
    return float(ungrouped(cell).replace(",", ".").replace("−", "-"))


def _sample(rows: list[list[str]], indices: Sequence[int]) -> list[list[float]]:
    whole = (row for row in rows if len(row) > max(indices))
    return [
        [_value(row[i]) for i in indices]
        for row in whole
        if all(is_number(row[i]) for i in indices)
    ]


def _measures(rows: list[list[str]], columns: list[Column]) -> Points:
    """In metres and degrees, from the rows that have them all, but for a logger's zeros."""

    def plain(row: list[str], column: Column) -> str:
        cell = special.without_unit(row[column.index], column.cell_unit)
        return str((column.is_angle and special.degrees(cell, column.heading.role)) or cell)

    whole = (row for row in rows if all(column.index < len(row) for column in columns))
    sample = _sample([[plain(row, each) for each in columns] for row in whole], range(len(columns)))
    values = np.reshape(sample, (-1, len(columns))) * [column.scale for column in columns]
    return values[np.isfinite(values).all(axis=1) & values.any(axis=1)]


def _guess_names(
    name: str, header: list[str], rows: list[list[str]], options: Options
) -> list[str]:
    width = statistics.mode(map(len, rows))
    rows = [row for row in rows if len(row) == width]
    numeric = [i for i in range(width) if 2 * sum(is_number(row[i]) for row in rows) >= len(rows)]
    sample = _sample(rows, numeric) if numeric else []
    if len(numeric) not in (2, 3) or not sample:
        raise GeofixError(
            f"{name} has {number_of(len(numeric), 'column')} of numbers, "
            "and no headings that geofix knows: "
            f"name them with {_EXAMPLE}"
        )
    for title in (header[i] for i in numeric if i < len(header)):
        if re.search(r"\w[ (\[]+\w", title):  # its other words may be a unit or a datum
            raise GeofixError(f"{name}: geofix does not know {title!r}: name it with {_EXAMPLE}")
    first, second = (max(abs(point[i]) for point in sample) for i in (0, 1))
    far = len(numeric) == 3 and np.median(np.linalg.norm(sample, axis=1)) > 6e6
    # A first column of whole numbers, before two of fractions, is more often the points' numbers.
    are_whole = (np.array(sample) % 1 == 0).all(axis=0).tolist()
    if len(numeric) == 3 and (options.given == "ecef" or far or max(first, second) > 360):
        roles = ["x", "y", "z"]
    elif are_whole == [True, False, False]:
        raise GeofixError(
            f"{name} has no headings that geofix knows, and its first numbers may be names: "
            "say what each column is, such as --columns name,lat,lon or --columns lon,lat,h"
        )
    elif (first > 90) != (second > 90) and max(first, second) <= 360:
        roles = ["lon", "lat", "alt"] if first > 90 else ["lat", "lon", "alt"]
    else:
        raise GeofixError(
            f"{name} has no headings that geofix knows, and its numbers do not show whether "
            "latitude or longitude comes first: say so with --columns lat,lon,h or lon,lat,h"
        )
    note(f"{name} has no headings that geofix knows: reading {', '.join(roles[: len(numeric)])}")
    return [roles[numeric.index(i)] if i in numeric else "" for i in range(width)]


def _columns(
    name: str, given: list[str], own: list[str], rows: list[list[str]], options: Options
) -> _Found:
    """`given` names the columns, and what their `own` headings say beyond that still holds."""
    found: _Found = {}
    for index, (heading, text, title) in enumerate(zip(headings(given), given, own, strict=True)):
        if not heading:
            continue
        if text != title:
            said = qualified(heading.role, title)
            if said.unknown:
                note(f"{name}: reading {title!r} as {text}, whatever {said.unknown!r} means")
            heading = replace(heading, role=said.role, sign=heading.sign * said.sign)
            heading = replace(heading, unit=heading.unit or (said.unit if said.scale else None))
        cell_unit = special.unit_of(next((row[index] for row in rows if len(row) > index), ""))
        heading = replace(heading, unit=cell_unit or heading.unit)
        usual = 1.0 if heading.role in ("lat", "lon") else LENGTHS[options.units or "m"]
        column = Column(index, title or text, heading, heading.scale or usual, cell_unit)
        found.setdefault(heading.role, []).append(column)
    return found


def _in_named_system(name: str, found: _Found, rows: list[list[str]], options: Options) -> _Found:
    """The columns as they are meant under --from-crs, where x and y are never ECEF."""
    system = options.from_crs
    assert system
    roles = ["east", "north"] if system.is_grid else ["lon", "lat"]
    claimed = roles if found.keys() >= set(roles) else ["x", "y"]
    if not found.keys() >= set(claimed):
        raise GeofixError(
            f"{name} has no columns that geofix knows for {system.name}: name them in their order, "
            f"such as --columns name,{roles[1]},{roles[0]},msl"
        )

    def taken(role: str, column: Column) -> Column:
        scale, unit = column.scale, column.heading.unit or options.units
        # Those who work in US survey feet write "ft" too, and the difference can be metres.
        if not unit or (unit == "ft" and "usft" in system.units):
            scale = system.unit_m
        return replace(column, heading=replace(column.heading, role=role), scale=scale)

    pair = [_only(name, found[role]) for role in claimed]
    if claimed != roles and system.may_call_north_x:
        sample = _measures(rows, list(map(taken, roles, pair))) / system.unit_m
        as_given, swapped = (system.covers(sample[:, ::step]).any() for step in (1, -1))
        if as_given and swapped:
            raise GeofixError(
                f"{name}: in {system.name}, x may be the easting or the northing: "
                "say which with --columns, such as --columns name,north,east,msl"
            )
        pair = pair[::-1] if swapped else pair
    meant = {role: [taken(role, column)] for role, column in zip(roles, pair, strict=True)}
    # With such coordinates, a plain height is more often above sea level than not.
    heights = found.get("h", [])
    sure = [
        c for c in heights if options.columns or re.search(r"^h(?![a-z])|(?i:ell|hae)", c.title)
    ]
    levels = found.get("z", []) if claimed != roles or "x" not in found else []
    unsure = [column for column in heights if column not in sure] + levels
    meant |= {"h": sure, "alt": found.get("alt") or unsure}
    meant |= {role: found[role] for role in ("msl", "minutes") if role in found}
    return {role: columns for role, columns in meant.items() if columns}


def _only(name: str, claims: list[Column]) -> Column:
    if len(claims) > 1:
        both, role = " and ".join(repr(each.title) for each in claims), claims[0].heading.role
        raise GeofixError(f"{name}: {both} could each be {role}: choose with {_EXAMPLE}")
    return claims[0]


def _check_agreement(name: str, found: _Found, rows: list[list[str]]) -> None:
    """X, Y and Z beside a latitude are as often a map's grid, or an accelerometer."""
    values = _measures(rows, [found[role][0] for role in ("x", "y", "z", "lat", "lon")])
    ecef, heights = values[:, :3], reference.ecef2geodetic(values[:, :3])[:, 2]
    stated = reference.geodetic2ecef(np.column_stack([values[:, 3:], heights]))
    if len(values) and not np.median(np.linalg.norm(stated - ecef, axis=1)) < _AGREEMENT_M:
        raise GeofixError(
            f"{name}: its x, y and z, taken as ECEF, are not where its latitude and longitude "
            "are: choose with --from llh or --from ecef"
        )
    note(f"{name} has both forms: reading x, y, z (--from llh reads the other)")


def _check_ecef(name: str, xyz: list[Column], rows: list[list[str]], options: Options) -> None:
    if not len(points := _measures(rows, xyz)):
        return
    radius = np.median(np.linalg.norm(points, axis=1))
    has_units = options.units or all(column.heading.unit for column in xyz)
    if not has_units and not _PLAUSIBLE_M[0] <= radius <= _PLAUSIBLE_M[1]:
        raise GeofixError(
            f"{name} gives no units, and in metres its points lie {radius / 1000:,.1f} km from "
            "the Earth's centre: give --units m, km, cm or mm; or, if they are not ECEF, "
            "--from-crs for a map's grid, or --columns"
        )
    if options.given or re.search("(?i)ecef|geocentric", xyz[0].title):
        return
    is_flat = (points[:, :2] > 0).all() and abs(points[:, 2]).max() < _HIGHEST_GROUND_M
    if is_flat or np.median(reference.ecef2geodetic(points)[:, 2]) < -_DEEPEST_M:
        raise GeofixError(
            f"{name}: its x, y and z look like a map's grid and a height: name the grid, "
            "such as --from-crs EPSG:27700, or give --from ecef if they are ECEF"
        )


def _position(name: str, found: _Found, rows: list[list[str]], options: Options) -> list[Column]:
    """Three columns of ECEF, or else two."""
    has_ecef, has_llh = found.keys() >= {"x", "y", "z"}, found.keys() >= {"lat", "lon"}
    if has_ecef and has_llh and not options.given:  # a point with no height has no ECEF
        x, lat = found["x"][0].index, found["lat"][0].index
        whole = (row for row in rows if len(row) > max(x, lat))
        has_ecef = not any(row[lat].strip() and not row[x].strip() for row in whole)
    if has_ecef and options.given in (None, "ecef"):
        roles = ["x", "y", "z"]
    elif has_llh and options.given in (None, "llh"):
        roles = ["lat", "lon"]
    elif found.keys() >= {"east", "north"} and options.given in (None, "utm"):
        roles = ["east", "north"]
    elif found.keys() >= {"x", "y"} and options.given == "utm":
        roles = ["x", "y"]
    else:
        forms = {"ecef": "x, y and z", "llh": "lat and lon", "utm": "easting and northing"}
        wanted = forms.get(options.given or "", "a position")
        raise GeofixError(f"{name} has no columns for {wanted}: name them with {_EXAMPLE}")
    if "minutes" in found and "lat" in roles:
        raise GeofixError(
            f"{name}: if {found['minutes'][0].title!r} holds minutes, add them to the degrees; "
            f"if not, name the position with {_EXAMPLE}"
        )
    position = [_only(name, found[role]) for role in roles]
    if len(roles) == 3 and has_llh and not options.given:
        _check_agreement(name, found, rows)
    return position


def _is_on_the_ellipsoid(name: str, columns: list[Column], rows: list[list[str]]) -> bool:
    """Of a latitude, longitude, altitude and msl: whether the last two differ as the geoid does."""
    if not (columns[0].is_angle and len(values := _measures(rows, columns))):
        return False
    lat, lon, altitude, msl = values[0]
    geoid_m = separations_m(name, np.clip([lat], -90, 90), np.array([lon]), Options())[0]
    return bool(abs(altitude - msl - geoid_m) < min(abs(altitude - msl), _GEOIDS_DIFFER_M))


def _heights(
    name: str, found: _Found, across: list[Column], rows: list[list[str]], options: Options
) -> tuple[list[Column], list[Column]]:
    """The columns that are above the ellipsoid, and those above sea level."""
    height, msl = found.get("h", []), found.get("msl", [])
    is_ecef_too = found.keys() >= {"x", "y"} and across[0].heading.role != "x"
    altitude = found.get("alt") or ([] if is_ecef_too else found.get("z", []))
    if height or len(across) == 3:  # so sea level is spare, and taken only if its unit is sure
        has_unit = (height or across)[0].heading.unit
        return height, [
            c for c in msl if not c.heading.unknown and (c.heading.unit or not has_unit)
        ]
    if altitude and not options.altitude:
        if not msl:
            tell_of_an_altitude(name, altitude[0].title)
        elif _is_on_the_ellipsoid(name, [*across, altitude[0], msl[0]], rows):
            return altitude, msl
    return by_datum(msl, altitude, options)


def _check_understood(name: str, column: Column, rows: list[list[str]]) -> None:
    title, heading = column.title, column.heading
    cells = [row[column.index] for row in rows if len(row) > column.index]
    if heading.unknown or (heading.unit and heading.scale is None):
        raise GeofixError(
            f"{name}: geofix does not know what {heading.unknown or heading.unit!r} means in "
            f"{title!r}: name the columns with their units, such as --columns x_km,y_km,z_km "
            "or --columns lat,lon,h_ft"
        )
    if heading.sign < 0 and cells and all(cell.strip()[:1] in ("-", "−") for cell in cells):
        raise GeofixError(
            f"{name}: {title!r} is south or west, and its numbers are negative too: "
            "take the side out of the heading, or the signs out of the numbers"
        )
    if heading.unit == "dms" and not any(re.search(r"\d[^\d.,]+\d", cell) for cell in cells):
        raise GeofixError(
            f"{name}: {title!r} has degrees and minutes run together: put spaces between them, "
            "or if they are decimal degrees, name the columns as in --columns lat_deg,lon_deg"
        )


def _refuse_a_doubtful_unit(name: str, title: str, preamble: list[str], row: list[str]) -> None:
    """Programs name the unit once: above the header, or in a column about the coordinate system."""
    us_feet = r"(?i)\b(ftUS|us-?ft|US survey f[eo]+t)\b"
    mentions = [re.search(rf"{us_feet}|\b(ft|feet)\b", line) for line in preamble]
    mentions += [re.search(rf"{us_feet}|\(ft\)|^ *(ft|feet|foot) *$", cell) for cell in row]
    for found in filter(None, mentions):
        raise GeofixError(
            f"{name}: {title!r} has no unit, and {found.string.strip()[:80]!r} mentions feet: "
            f"give --units {'usft' if found[1] else 'ft'}, or --units m"
        )
    for cell in (cell for line in preamble for cell in re.split(r"[,;\t|]", line)):
        if (unit := UNITS.get(cell.strip("#%/ ()[]\n").lower())) in LENGTHS and unit != "m":
            raise GeofixError(
                f"{name}: {title!r} has no unit, and a line above the header says {unit}: "
                f"give --units {unit}, or --units m"
            )


def is_units_row(header: list[str], row: list[str]) -> bool:
    """Some programs put the units in a row of their own, under the header."""
    under = [cell for text, cell in zip(header, row, strict=False) if interpret(text)]
    words = [cell.strip(" ()[]").lower() for cell in under]
    return any(word in UNITS for word in words) and not any(map(is_number, under))


def decide(
    name: str, header: list[str], preamble: list[str], rows: list[list[str]], options: Options
) -> Layout:
    """`preamble` is the lines before the data, and `rows` are the first of the data."""
    system = options.from_crs
    if options.columns:
        given = [cell.strip() for cell in options.columns.split(",")]
    elif system:
        given = [_SHORT_AXES.sub(lambda axis: _AXES[axis[0].lower()], text) for text in header]
        given = header if names_a_position(header) else given
    else:
        given = header if names_a_position(header) else _guess_names(name, header, rows, options)
    width = max(len(given), len(header) or statistics.mode(map(len, rows)))
    given, own = ((each + [""] * width)[:width] for each in (given, header))
    pairs = zip(given, own, strict=True) if options.columns else zip(own, given, strict=True)
    names = [other if text in ("-", "") else text for text, other in pairs]
    used = max((i + 1 for row in rows for i, cell in enumerate(row) if cell.strip()), default=0)
    while not names[-1] and len(names) > max(used, 1):
        names = names[:-1]  # a separator at the end of every line
    found = _columns(name, given, own, rows, options)
    if system:
        found = _in_named_system(name, found, rows, options)
    position = _position(name, found, rows, options)
    is_ecef, is_grid = len(position) == 3, len(position) == 2 and not position[0].is_angle
    height, msl = _heights(name, found, position, rows, options)
    if height and not is_ecef:
        position.append(_only(name, height))
    needed = position + ([_only(name, msl)] if msl and len(position) == 2 else [])
    bare = [each.title for each in needed if not each.heading.unit and not each.is_angle]
    if bare and not options.units:
        if not system or system.unit_m == 1:
            _refuse_a_doubtful_unit(name, bare[-1], preamble, rows[0])
        elif len(needed) == 3 and not needed[2].heading.unit:
            raise GeofixError(
                f"{name}: {bare[-1]!r} has no unit, and {system.name} is not in metres: give "
                f"--units {[*system.units][-1]}, or put each column's unit in its heading"
            )
    for column in needed:
        _check_understood(name, column, rows)
    if is_ecef and "lat" not in found:
        _check_ecef(name, position, rows, options)
    if len(needed) == 2 and options.needs_height and not found.keys() & {"alt", "z"}:
        for title in filter(re.compile(r"(?i)height|\bht|alt|elev|ellip|level|höhe").search, names):
            note(f"{name}: if {title!r} is the height, name it h or msl with --columns")
    cells = [ungrouped(row[c.index]) for row in rows for c in needed if c.index < len(row)]
    commas, points = (sum(mark in cell for cell in cells) for mark in ",.")
    roles = {role: claims[0].index for role, claims in found.items()}
    return Layout(
        [text or f"column_{index + 1}" for index, text in enumerate(names)],
        position,
        next(iter(msl), None),
        is_ecef,
        commas > points if commas or points else None,
        grid.to_angles(name, roles, rows[0], options) if is_grid or system else None,
    )
