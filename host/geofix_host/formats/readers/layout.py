"""Which columns of a table are the position, and in which units. It asks rather than guesses."""

import math
import statistics
from dataclasses import dataclass

from geofix_host.errors import GeofixError
from geofix_host.formats.readers.dialect import is_number, ungrouped
from geofix_host.formats.readers.headers import LENGTHS, Heading, interpret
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
    height_offset: float
    decimal_comma: bool | None  # None until a row shows which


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
    if has_ecef and options.given != "llh":
        roles = ["x", "y", "z"]
        if has_llh and not options.given:
            note(f"{name} has both forms: reading x, y, z (--from llh reads the other)")
    elif has_llh and options.given != "ecef":
        heights = ["h", "alt", "msl"] + ["z"] * (not has_ecef)
        roles = ["lat", "lon", *[role for role in heights if role in found][:1]]
    else:
        wanted = {"ecef": "x, y and z", "llh": "lat and lon"}.get(options.given or "", "a position")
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


def _height_offset(
    name: str, names: list[str], picked: list[tuple[int, Heading]], options: Options
) -> float:
    if len(picked) == 2:
        if options.height is None:
            raise GeofixError(f"{name} has no height column: give one with --height METRES")
        return options.height
    index, heading = picked[2]
    if heading.role == "msl" and options.geoid_separation is None:
        raise GeofixError(
            f"{name}: {names[index]!r} is above sea level, and ECEF needs the height above the "
            "ellipsoid: give --geoid-separation METRES (0 if they are the same thing here)"
        )
    if heading.role == "alt" and options.geoid_separation is None:
        note(
            f"{name}: taking {names[index]!r} as above the ellipsoid; "
            "if it is above sea level, give --geoid-separation METRES"
        )
    return options.geoid_separation or 0.0 if heading.role in ("msl", "alt") else 0.0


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
    while not names[-1] and not any(cell.strip() for row in rows for cell in row[len(names) - 1 :]):
        names = names[:-1]  # a separator at the end of every line
    is_ecef = picked[0][1].role == "x"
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
    return Layout(
        [text or f"column_{index + 1}" for index, text in enumerate(names)],
        is_ecef,
        indices,
        scales,
        0.0 if is_ecef else _height_offset(name, names, picked, options),
        commas > points if commas or points else None,
    )
