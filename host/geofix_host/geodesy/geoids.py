"""Geoid grids: reading a .gtx file, and the smaller file that a board reads."""

import struct
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from geofix import geoid
from geofix_host.errors import GeofixError
from geofix_host.geodesy.reference import Points

EGM96 = Path(geoid.__file__).with_name("egm96.bin")
_GTX_HEADER = struct.Struct(">4d2i")
_GTX_NO_VALUE = -88.8888
_UNITS_A_DEGREE = 2_500_000
_LARGEST_STEP_DEG = 3  # past this the board's arithmetic would need the heap
_REACH_DEG = 1.0
_MOST_NODES_EACH_WAY = 125  # from the middle, which keeps a region under 130 kB


@dataclass(frozen=True)
class Grid:
    """Metres, in rows from the south and columns from the west. NaN is no value."""

    south: float
    west: float
    row_step: float
    column_step: float
    nodes: Points

    def separation_m(self, lat: Points, lon: Points) -> Points:
        """Bilinear, and NaN outside the grid."""
        rows, columns = self.nodes.shape
        north = (lat - self.south) / self.row_step
        east = (lon - self.west) % 360 / self.column_step
        row = np.clip(north // 1, 0, rows - 2).astype(int)
        column = np.clip(east // 1, 0, columns - 2).astype(int)
        up, across = north - row, east - column

        def along(rows_at: Points) -> Points:
            west, next_east = self.nodes[rows_at, column], self.nodes[rows_at, column + 1]
            return west + (next_east - west) * across

        value = along(row) + (along(row + 1) - along(row)) * up
        return np.where((north < 0) | (up > 1 + 1e-9) | (across > 1 + 1e-9), np.nan, value)

    def around(self, lat: float, lon: float) -> "Grid":
        """About a degree each way, or less of a fine grid."""
        if np.isnan(self.separation_m(np.array([lat]), np.array([lon])))[0]:
            raise GeofixError(f"the geoid file has no value at {lat:g}, {lon:g}: give LAT,LON")
        row = round((lat - self.south) / self.row_step)
        column = round((lon - self.west) % 360 / self.column_step)
        up, across = (
            min(int(_REACH_DEG / step) + 1, _MOST_NODES_EACH_WAY)
            for step in (self.row_step, self.column_step)
        )
        count = self.nodes.shape[1]
        columns = np.arange(column - across, column + across + 1)
        is_global = (count - 1) * self.column_step > 359.999
        columns = columns if is_global else columns[(columns >= 0) & (columns < count)]
        first_row = max(row - up, 0)
        return replace(
            self,
            south=self.south + first_row * self.row_step,
            west=self.west + columns[0] * self.column_step,
            nodes=self.nodes[first_row : row + up + 1, columns % (count - is_global)],
        )

    def for_the_board(self) -> bytes:
        if max(self.row_step, self.column_step) > _LARGEST_STEP_DEG:
            raise GeofixError("that geoid is coarser than the one that geofix ships")
        mm = self.nodes.astype(float) * 1000
        zero_mm = round((np.nanmax(mm) + np.nanmin(mm)) / 2)
        unit_mm = 1 if np.nanmax(mm) - zero_mm < 32_000 else 10
        values = np.nan_to_num(np.rint((mm - zero_mm) / unit_mm), nan=geoid.NO_VALUE)
        angles = (self.south, (self.west + 180) % 360 - 180, self.row_step, self.column_step)
        units = (round(angle * _UNITS_A_DEGREE) for angle in angles)
        header = struct.pack(geoid.HEADER, geoid.MAGIC, *units, *mm.shape, unit_mm, zero_mm)
        return header + values.astype("<i2").tobytes()


def from_board_file(data: bytes) -> Grid:
    _, *angles, rows, columns, unit_mm, zero_mm = struct.unpack_from(geoid.HEADER, data)
    values = np.frombuffer(data, "<i2", rows * columns, struct.calcsize(geoid.HEADER))
    metres = np.where(values == geoid.NO_VALUE, np.nan, (values * float(unit_mm) + zero_mm) / 1000)
    south, west, row_step, column_step = (angle / _UNITS_A_DEGREE for angle in angles)
    return Grid(south, west, row_step, column_step, metres.reshape(rows, columns))


def from_gtx(path: Path) -> Grid:
    """NOAA's format, which PROJ and most national mapping agencies supply."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise GeofixError(f"cannot read the geoid {path}: {error.strerror}") from error
    south, west, row_step, column_step, rows, columns = _GTX_HEADER.unpack_from(data.ljust(40))
    is_whole = min(rows, columns) > 1 and len(data) == _GTX_HEADER.size + 4 * rows * columns
    if not (is_whole and abs(south) <= 90 and abs(west) <= 360 and row_step > 0 < column_step):
        raise GeofixError(
            f"{path} is not a whole .gtx geoid file. "
            "`gdal_translate -of GTX` makes one from a GeoTIFF"
        )
    nodes = np.frombuffer(data, ">f4", offset=_GTX_HEADER.size).reshape(rows, columns).astype("f4")
    nodes[(np.abs(nodes - _GTX_NO_VALUE) < 1e-4) | ~(np.abs(nodes) < 300)] = np.nan
    if abs(columns * column_step - 360) < 1e-6:  # it goes right round, so close it
        nodes = np.hstack([nodes, nodes[:, :1]])
    return Grid(south, west, row_step, column_step, nodes)


def named(name: str) -> Grid:
    """ "egm96", or a .gtx file."""
    return from_board_file(EGM96.read_bytes()) if name.lower() == "egm96" else from_gtx(Path(name))


def board_file(name: str, around: tuple[float, float] | None) -> bytes:
    if name.lower() == "egm96" and not around:
        return EGM96.read_bytes()
    if not around:
        raise GeofixError("a board has room for only a region of a geoid: give --around LAT,LON")
    return named(name).around(*around).for_the_board()
