"""Positions from a receiver's bytes: the finest of each valid epoch."""

from collections.abc import Iterable, Iterator

import numpy as np

from geofix_host.errors import GeofixError
from geofix_host.formats.readers.epochs import Epoch, Triple, epochs
from geofix_host.formats.readers.frames import frames
from geofix_host.formats.readers.model import Block, Options, Positions
from geofix_host.messages import note

_MOST_COMPLAINTS = 10


def read(name: str, chunks: Iterable[bytes], options: Options, live: bool = False) -> Positions:
    blocks = _blocks(name, chunks, options, 1 if live else 4096)
    return Positions(name, ["time", "msl_m", "satellites"], blocks, is_track=True)


def _blocks(name: str, chunks: Iterable[bytes], options: Options, size: int) -> Iterator[Block]:
    damaged = 0

    def complain(line: int, reason: str) -> None:
        nonlocal damaged
        damaged += 1
        if damaged <= _MOST_COMPLAINTS:
            note(f"{name}, line {line}: left out: {reason}")

    lost = heightless = found = 0
    kept: list[tuple[Epoch, Triple]] = []
    for epoch in epochs(frames(chunks), complain):
        if not epoch.valid:
            lost += bool(epoch.verdicts or epoch.ecefs or epoch.angles)
        elif point := _point(name, epoch, options):
            found += 1
            kept.append((epoch, point))
        else:
            heightless += 1
        if len(kept) == size:
            yield _block(kept)
            kept = []
    if kept:
        yield _block(kept)
    if damaged > _MOST_COMPLAINTS:
        note(f"{name}: {damaged} damaged messages in all were left out")
    if lost:
        note(f"{name}: the receiver had no fix in {lost} of {lost + heightless + found} epochs")
    if heightless:
        message = f"{name}: no height came with {heightless} of the fixes (no GGA, GNS or UBX)"
        if not found:
            raise GeofixError(f"{message}: give one with --height METRES")
        note(f"{message}, so they are left out: --height METRES keeps them")


def _point(name: str, epoch: Epoch, options: Options) -> Triple | None:
    if epoch.ecef:
        return epoch.ecef
    height = epoch.height_m
    if height is None and epoch.msl_m is not None:
        if options.geoid_separation is None:
            raise GeofixError(
                f"{name}, line {epoch.line}: the receiver sent no geoid separation, so its height "
                "above the ellipsoid is unknown: give --geoid-separation METRES"
            )
        height = epoch.msl_m + options.geoid_separation
    height = options.height if height is None else height
    return None if height is None else (*epoch.lat_lon, height)


def _block(kept: list[tuple[Epoch, Triple]]) -> Block:
    found = [epoch for epoch, _ in kept]
    return Block(
        np.array([point for _, point in kept]),
        np.array([epoch.ecef is not None for epoch in found]),
        [epoch.line for epoch in found],
        [
            [epoch.time for epoch in found],
            [None if epoch.msl_m is None else round(epoch.msl_m, 4) for epoch in found],
            [epoch.satellites for epoch in found],
        ],
    )
