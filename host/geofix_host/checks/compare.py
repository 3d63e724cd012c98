"""The positions that `geofix compare` sends, and its check of the board's decoder."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from geofix._core.words import UNKNOWN_HEIGHT as UNKNOWN
from geofix_host.errors import BoardError, GeofixError
from geofix_host.formats.convert import both_forms
from geofix_host.formats.readers import capture
from geofix_host.formats.readers.epochs import epochs
from geofix_host.formats.readers.frames import frames, protocols_in
from geofix_host.formats.readers.model import Options, Positions
from geofix_host.formats.readers.timeline import Epoch
from geofix_host.geodesy import points, reference, words
from geofix_host.geodesy.points import Sample
from geofix_host.link.board import Board
from geofix_host.messages import progress
from geofix_host.onboard import decoding
from geofix_host.onboard.decoding import FIELDS
from geofix_host.simulator import simulation

DECODE_BOUND_M = 1e-3
_PIECE_BYTES = 1024  # so that the reply to a dense binary stream fits a small heap


def sample_of(positions: Positions) -> Sample:
    forms = [both_forms(block) for block in positions.blocks]
    if not forms:
        raise GeofixError(f"{positions.name} has no valid position: nothing to compare")
    return Sample(np.vstack([ecef for _, ecef in forms]), np.vstack([llh for llh, _ in forms]))


def simulated_sample() -> Sample:
    stream = (data for _, data in simulation.track(60, rate_hz=0.125))
    track = sample_of(capture.read("the simulated receiver", stream, Options()))
    grid = Sample.from_llh(points.world_grid())
    return Sample(np.vstack([track.ecef, grid.ecef]), np.vstack([track.llh, grid.llh]))


@dataclass
class DecodeVerdict:
    board_epochs: int
    board_valid: int
    host_valid: int
    good_messages: int
    bad_messages: int
    skipped_bytes: int
    worst_m: float | None = None
    differences: list[str] = field(default_factory=list)

    @property
    def passed(self) -> bool:
        return not self.differences


def host_epochs(data: bytes, altitude: str | None = None) -> list[Epoch]:
    valid = [epoch for epoch in epochs(frames([data]), by_libraries=True) if epoch.valid]
    for epoch in valid if altitude == "ellipsoid" else ():
        if epoch.doubtful_m is not None:
            epoch.msl_m = None
            epoch.height_m = (
                epoch.doubtful_m if epoch.height_step >= epoch.msl_step else epoch.height_m
            )
    return valid


def decoder_options(data: bytes, altitude: str | None = None) -> dict[str, Any]:
    """The usual protocols, and any other that the data is in. A default is left unsaid."""
    others = sorted(protocols_in(data) - {"nmea", "ubx"})
    options: dict[str, Any] = {"protocols": ["nmea", "ubx", *others]} if others else {}
    return options | ({"altitude": altitude} if altitude else {})


def board_epochs(board: Board, data: bytes, altitude: str | None = None) -> list[dict[str, Any]]:
    """Each Fix from the board's decoder, as a dictionary."""
    try:
        board.remote(decoding.begin)(decoding.ANY_DATE, decoder_options(data, altitude))
    except BoardError as error:
        raise GeofixError(
            f"{board.port} cannot load the decoder ({error.last_line}): "
            f"run `geofix deploy --port {board.port}`"
        ) from error
    rows = []
    with progress(f"Decoding {len(data):,} bytes on the board", len(data)) as advance:
        for start in range(0, len(data), _PIECE_BYTES):
            piece = data[start : start + _PIECE_BYTES]
            rows += board.remote(decoding.feed)(piece, start + len(piece) == len(data))
            advance(len(piece))
    return [dict(zip(["llh", "ecef", *FIELDS], row, strict=True)) for row in rows]


def _error_m(fix: dict[str, Any], epoch: Epoch) -> float:
    """Of both the board's forms, from what the receiver sent. Infinite if one invents or loses."""
    llh = words.from_words(fix["llh"], words.LLH)
    sent = epoch.ecef or reference.geodetic2ecef([*epoch.lat_lon, epoch.height_m or 0])
    has_height = bool(epoch.ecef) or epoch.height_m is not None
    if has_height != (fix["llh"][2] != UNKNOWN) or has_height != (fix["ecef"] is not None):
        return np.inf
    if not has_height:
        return float(reference.distance(sent, llh * (1, 1, 0))[0])
    apart = np.linalg.norm(words.from_words(fix["ecef"], words.ECEF) - sent)
    return float(max(apart, reference.distance(sent, llh)[0]))


def _faults(fix: dict[str, Any], epoch: Epoch, error_m: float) -> Iterable[str]:
    if error_m > DECODE_BOUND_M:
        yield f"its position is {error_m * 1000:.1f} mm off"
    times = (fix["time_ms"], epoch.time_ms)
    if times[0] != times[1] and (None in times or 10 <= abs(times[0] - times[1]) < 86_399_990):
        yield f"its time is {times[0]} ms after midnight"
    if fix["date"] != (epoch.date and int(f"{epoch.date:%Y%m%d}")):
        yield f"its date is {fix['date']}"
    levels: Any = (fix["msl_mm"], epoch.msl_m)
    if levels != (None, None) and (None in levels or abs(levels[0] - levels[1] * 1000) > 1):
        yield f"its height above sea level is {levels[0]} mm"


def judge_decoding(
    fixes: list[dict[str, Any]], expected: list[Epoch], counters: Any
) -> DecodeVerdict:
    valid = [fix for fix in fixes if fix["valid"]]
    verdict = DecodeVerdict(len(fixes), len(valid), len(expected), *counters)
    if len(valid) != len(expected):
        verdict.differences.append(
            f"the board has {len(valid)} valid epochs, the host {len(expected)}"
        )
    for fix, epoch in zip(valid, expected, strict=False):
        error_m = _error_m(fix, epoch)
        if error_m < np.inf:
            verdict.worst_m = max(verdict.worst_m or 0, error_m)
        where = f"line {epoch.line} ({epoch.time or 'no time'}): on the board"
        verdict.differences += [f"{where} {fault}" for fault in _faults(fix, epoch, error_m)]
    return verdict
