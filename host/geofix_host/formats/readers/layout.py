"""Which columns of a table are the position, and in which units. It asks rather than guesses."""

import math
import re
import statistics
from dataclasses import dataclass, replace

from geofix_host.errors import GeofixError
from geofix_host.formats.readers import cells as special
from geofix_host.formats.readers import grid
from geofix_host.formats.readers.dialect import is_number, ungrouped
from geofix_host.formats.readers.headers import LENGTHS, UNITS, Heading, interpret
from geofix_host.formats.readers.heights import SEA_LEVEL_FLAGS, knows_sea_level
from geofix_host.formats.readers.model import Options
from geofix_host.messages import note

# From the centre. The Earth's surface in km, cm or mm falls outside.
_PLAUSIBLE_M = (1e6, 1e8)
_EXAMPLE = "--columns, such as --columns name,x,y,z or --columns lon,lat,h"


@dataclass(frozen=True)
class Layout:
    names: list[str]
    is_ecef: bool
    indices: list[int]  # two if the height comes from a flag
    scales: list[float]
    missing_height: float  # for a table that has none
    decimal_comma: bool | None  # None until a row shows which
    is_sea_level: bool = False
    cell_units: tuple[str | None, ...] = (None, None, None)  # written after each number
    zone_indices: tuple[int, ...] | None = None  # for UTM; none if the zone comes from a flag


def _value(cell: str) -> float:
    return float(ungrouped(cell).replace(",", ".").replace("−", "-"))


def _sample(rows: list[list[str]], indices: list[int]) -> list[list[float]]:
    whole = (row for row in rows if len(row) > max(indices))
    return [
        [_value(row[i]) for i in indices]
        for row in whole
        if all(is_number(row[i]) for i in indices)
    ]


def _radius(sample: list[list[float]]) -> float:
    return statistics.median(math.hypot(*point) for point in sample)


def _guess_names(name: str, rows: list[list[str]], options: Options) -> list[str]:
    width = statistics.mode(map(len, rows))
    rows = [row for row in rows if len(row) == width]
    numeric = [i for i in range(width) if 2 * sum(is_number(row[i]) for row in rows) >= len(rows)]
    sample = _sample(rows, numeric) if numeric else []
    if len(numeric) not in (2, 3) or not sample:
        raise GeofixError(
            f"{name} has {len(numeric)} columns of numbers and no header that names the position: "
            f"name them with {_EXAMPLE}"
        )
    first, second = (max(abs(point[i]) for point in sample) for i in (0, 1))
    far = len(numeric) == 3 and _radius(sample) > 6e6
    if len(numeric) == 3 and (options.given == "ecef" or far or max(first, second) > 360):
        roles = ["x", "y", "z"]
    elif (first > 90) != (second > 90) and max(first, second) <= 360:
        roles = ["lon", "lat", "h"] if first > 90 else ["lat", "lon", "h"]
    else:
        raise GeofixError(
            f"{name} has no header, and its numbers do not show whether latitude or longitude "
            "comes first: say so with --columns lat,lon,h or --columns lon,lat,h"
        )
    note(
        f"{name} has no header that names the position: reading {', '.join(roles[: len(numeric)])}"
    )
    return [roles[numeric.index(i)] if i in numeric else "" for i in range(width)]


def _pick(name: str, names: list[str], options: Options) -> list[tuple[int, Heading]]:
    found: dict[str, list[tuple[int, Heading]]] = {}
    for index, text in enumerate(names):
        if heading := interpret(text):
            found.setdefault(heading.role, []).append((index, heading))
    has_ecef, has_llh = found.keys() >= {"x", "y", "z"}, found.keys() >= {"lat", "lon"}
    heights = [role for role in ["h", "alt", "msl"] + ["z"] * (not has_ecef) if role in found][:1]
    if has_ecef and options.given in (None, "ecef"):
        roles = ["x", "y", "z"]
        if has_llh and not options.given:
            note(f"{name} has both forms: reading x, y, z (--from llh reads the other)")
    elif has_llh and options.given in (None, "llh"):
        roles = ["lat", "lon", *heights]
    elif found.keys() >= {"east", "north"} and options.given in (None, "utm"):
        roles = ["east", "north", *heights]
    else:
        forms = {"ecef": "x, y and z", "llh": "lat and lon", "utm": "easting and northing"}
        wanted = forms.get(options.given or "", "a position")
        raise GeofixError(f"{name} has no columns for {wanted}: name them with {_EXAMPLE}")
    for role in roles:
        if len(found[role]) > 1:
            both = " and ".join(repr(names[index]) for index, _ in found[role])
            raise GeofixError(f"{name}: {both} could each be {role}: choose with {_EXAMPLE}")
    return [found[role][0] for role in roles]


def _scales(
    name: str, names: list[str], picked: list[tuple[int, Heading]], options: Options
) -> list[float]:
    scales = []
    for index, heading in picked:
        if heading.unit and heading.scale is None:
            raise GeofixError(
                f"{name}: the unit of {names[index]!r} is not one that geofix knows: "
                "rename the columns with --columns, such as --columns x_km,y_km,z_km"
            )
        default = 1.0 if heading.role in ("lat", "lon") else LENGTHS[options.units or "m"]
        scales.append(heading.scale or default)
    return scales


def _is_sea_level(name: str, title: str, role: str, options: Options) -> bool:
    if role == "msl" and options.altitude != "ellipsoid":
        if options.needs_height and not knows_sea_level(options):
            raise GeofixError(
                f"{name}: {title!r} is above sea level, and ECEF needs the height above the "
                f"ellipsoid: give {SEA_LEVEL_FLAGS}; or --altitude ellipsoid, if that is what it is"
            )
        return True
    if role != "alt" or options.altitude == "ellipsoid":
        return False
    if options.altitude:
        return _is_sea_level(name, title, "msl", options)
    if not knows_sea_level(options):
        note(
            f"{name}: taking {title!r} as above the ellipsoid; "
            f"if it is above sea level, give {SEA_LEVEL_FLAGS}"
        )
    return knows_sea_level(options)


def _with_cell_units(
    picked: list[tuple[int, Heading]], rows: list[list[str]]
) -> tuple[list[tuple[int, Heading]], tuple[str | None, ...]]:
    """For a table with a unit after each number."""
    first = next((row for row in rows if len(row) > max(index for index, _ in picked)), None)
    units = [(first and special.unit_of(first[index])) or None for index, _ in picked]
    pairs = zip(picked, units, strict=True)
    return [(i, replace(h, unit=unit or h.unit)) for (i, h), unit in pairs], (*units, None)


def _refuse_doubtful_feet(
    name: str, names: list[str], picked: list[tuple[int, Heading]], rows: list[list[str]]
) -> None:
    """Survey programs name the unit once, in a column about the coordinate system."""
    open_titles = [names[i] for i, h in picked if not h.unit and h.role not in ("lat", "lon")]
    for title, cell in zip(names, rows[0], strict=False):
        found = re.search(
            r"(?i)\b(ftUS|us-?ft|US survey f[eo]+t)\b|\(ft\)|^ *(ft|feet|foot) *$", cell
        )
        if open_titles and found:
            raise GeofixError(
                f"{name}: {open_titles[-1]!r} has no unit, and {title!r} mentions feet: "
                f"give --units {'usft' if found[1] else 'ft'}, or --units m"
            )


def _zone_indices(
    name: str, names: list[str], rows: list[list[str]], north: int, options: Options
) -> tuple[int, ...]:
    roles = {heading.role: i for i, text in enumerate(names) if (heading := interpret(text))}
    indices = () if options.zone else tuple(roles[r] for r in ("zone", "band") if r in roles)
    zone = options.zone or "".join(rows[0][i].strip() for i in indices if i < len(rows[0]))
    if not grid.is_zone(zone):
        raise GeofixError(
            f"{name} has eastings and northings. If they are UTM, give the zone with its band or "
            "side, such as --zone 32T or --zone 56south"
        )
    northings = _sample(rows, [north])
    if "band" not in roles and northings and grid.may_mean_south(zone, northings[0][0]):
        note(
            f"{name}: taking S as the band north of the equator; "
            f"--zone {zone[:-1]}south says otherwise"
        )
    return indices


def is_units_row(header: list[str], row: list[str]) -> bool:
    """Some programs put the units in a row of their own, under the header."""
    under = [cell for text, cell in zip(header, row, strict=False) if interpret(text)]
    words = [cell.strip(" ()[]").lower() for cell in under]
    return any(word in UNITS for word in words) and not any(map(is_number, under))


def decide(name: str, header: list[str] | None, rows: list[list[str]], options: Options) -> Layout:
    """`rows` are the first of the data."""
    if options.columns:
        names = [cell.strip() for cell in options.columns.split(",")]
        width = len(header) if header else statistics.mode(map(len, rows))
        names += ["-"] * (width - len(names))
        own = (header or []) + [""] * len(names)
        picked = _pick(name, names, options)
        names = [own[i] if text in ("-", "") else text for i, text in enumerate(names)]
    else:
        names = header or _guess_names(name, rows, options)
        picked = _pick(name, names, options)
    indices = [index for index, _ in picked]
    used = max((i + 1 for row in rows for i, cell in enumerate(row) if cell.strip()), default=0)
    while not names[-1] and len(names) > used:
        names = names[:-1]  # a separator at the end of every line
    is_ecef = picked[0][1].role == "x"
    picked, cell_units = _with_cell_units(picked, rows)
    if not options.units:
        _refuse_doubtful_feet(name, names, picked, rows)
    for index, heading in picked:
        if heading.remark and not heading.unit:
            note(f"{name}: {names[index]!r} names no unit, so it is read in the usual one")
    scales = _scales(name, names, picked, options)
    sample = _sample(rows, indices)
    if is_ecef and sample and not options.units and not all(h.unit for _, h in picked):
        radius = _radius([[v * s for v, s in zip(point, scales, strict=True)] for point in sample])
        if not _PLAUSIBLE_M[0] <= radius <= _PLAUSIBLE_M[1]:
            raise GeofixError(
                f"{name} gives no units, and in metres its points lie {radius / 1000:,.1f} km from "
                "the Earth's centre: give --units m, km, cm or mm; "
                "or, if they are not ECEF, --columns"
            )
    cells = [ungrouped(row[i]) for row in rows if len(row) > max(indices) for i in indices]
    commas, points = (sum(mark in cell for cell in cells) for mark in ",.")
    if len(picked) == 2 and options.height is None and options.needs_height:
        likely = (text for text in names if re.search(r"(?i)h(eigh)?t|alt|elev|ellip|höhe", text))
        if title := next(likely, None):
            raise GeofixError(f"{name}: if {title!r} is the height, name it h with {_EXAMPLE}")
        if others := [i for i, cell in enumerate(rows[0]) if i not in indices and is_number(cell)]:
            raise GeofixError(
                f"{name} has no column named as a height. If one of its {len(others)} other "
                f"numbers is that, name it h with {_EXAMPLE}. "
                "If none is, give one with --height METRES"
            )
        raise GeofixError(f"{name} has no height column: give one with --height METRES")
    return Layout(
        [text or f"column_{index + 1}" for index, text in enumerate(names)],
        is_ecef,
        indices,
        scales,
        math.nan if options.height is None else options.height,
        commas > points if commas or points else None,
        len(picked) == 3 and _is_sea_level(name, names[indices[2]], picked[2][1].role, options),
        cell_units,
        _zone_indices(name, names, rows, indices[1], options)
        if picked[0][1].role == "east"
        else None,
    )
