"""Running a method over points, on a board or on CPython, and judging its answers."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import ParamSpec

import numpy as np

from geofix_host.errors import BoardError, BoardOutOfMemory, GeofixError
from geofix_host.geodesy import reference, words
from geofix_host.geodesy.catalog import NEAR_SURFACE_M, Method
from geofix_host.geodesy.points import Sample
from geofix_host.geodesy.reference import Points
from geofix_host.link.board import Board
from geofix_host.onboard import calls, converting

_LARGEST_BATCH, _SMALLEST_BATCH = 64, 8
_METHODS_AT_ONCE = 6
_Arguments = ParamSpec("_Arguments")


@dataclass(frozen=True)
class Verdict:
    """The worst point is the worst of those over their bound, or else the worst of all."""

    method: str
    points: int
    outside_domain: int
    refused: int = 0
    over_bound: int = 0
    worst_m: float | None = None
    worst_near_surface_m: float | None = None
    rms_m: float | None = None
    bound_m: float | None = None
    worst_point: tuple[float, ...] | None = None  # latitude, longitude, height

    @property
    def passed(self) -> bool:
        return not self.refused and not self.over_bound


def require(board: Board, methods: Sequence[Method]) -> None:
    """Refuse, with the remedy, if the board cannot load one of the methods."""
    for method in methods:
        try:
            board.remote(calls.exists)(method.function)
        except BoardError as error:
            option = " --methods" if ".methods." in method.function else ""
            raise GeofixError(
                f"{board.port} cannot load {method.name} ({error.last_line}): "
                f"run `geofix deploy --port {board.port}{option}`"
            ) from error


def in_turn(board: Board | None, methods: Sequence[Method]) -> Iterator[Method]:
    """Each method, loaded. All at once would not fit, and only a reset frees native code."""
    for start in range(0, len(methods), _METHODS_AT_ONCE):
        group = methods[start : start + _METHODS_AT_ONCE]
        if board:
            if start:
                board.reset()
            require(board, group)
        yield from group


def _on(board: Board | None, function: Callable[_Arguments, bytes]) -> Callable[_Arguments, bytes]:
    return board.remote(function, timeout=20) if board else function


def answers(
    board: Board | None,
    method: Method,
    inputs: Points,
    advance: Callable[[int], None] = lambda steps: None,
) -> Points:
    """A row for each input, NaN where the method refused. No board means CPython."""
    into, out_of = words.units_of(method.forward)
    code = "f" if board and board.info.float_bits == 24 else "d"
    packed = words.to_words(inputs, into) if method.integer else inputs.astype("<" + code)
    if method.integer:
        convert = partial(_on(board, converting.words), method.function)
    else:
        convert = partial(_on(board, converting.floats), method.function, code)
    replies, start, size = [], 0, _LARGEST_BATCH
    while len(batch := packed[start : start + size]):
        try:
            replies.append(convert(batch.tobytes()))
        except BoardOutOfMemory:  # a used heap may have little unbroken room
            if size == _SMALLEST_BATCH:
                raise
            size //= 2
            continue
        start += size
        advance(len(batch))
    if method.integer:
        return words.from_answers(b"".join(replies), out_of)
    return np.frombuffer(b"".join(replies), packed.dtype).reshape(packed.shape).astype(float)


def errors(
    board: Board | None,
    method: Method,
    sample: Sample,
    advance: Callable[[int], None] = lambda steps: None,
) -> Points:
    """The 3-D error at each point in metres, the rounding of the input included."""
    if method.forward:
        return reference.distance(answers(board, method, sample.llh, advance), sample.llh)
    llh = answers(board, method, sample.ecef, advance)
    # A latitude past the pole can map back to the right place, and is still wrong.
    llh[(np.abs(llh[:, 0]) > 90.00001) | (np.abs(llh[:, 1]) > 180.00002)] = np.nan
    return reference.distance(sample.ecef, llh)


def judge(
    board: Board | None,
    method: Method,
    sample: Sample,
    advance: Callable[[int], None] = lambda steps: None,
) -> Verdict:
    inside = sample[method.covers(sample.ecef, sample.llh)]
    outside = len(sample) - len(inside)
    advance(outside)
    with np.errstate(invalid="ignore"):
        error = errors(board, method, inside, advance)
    answered = np.isfinite(error)
    refused, error, llh = int((~answered).sum()), error[answered], inside.llh[answered]
    if not len(error):
        return Verdict(method.name, len(inside), outside, refused)
    bounds = method.bounds(llh, board.info.float_bits if board else 53)
    broken = error > bounds
    worst = int(np.argmax(np.where(broken, error, -1) if broken.any() else error))
    near = error[np.abs(llh[:, 2]) <= NEAR_SURFACE_M]
    return Verdict(
        method.name,
        len(inside),
        outside,
        refused,
        over_bound=int(broken.sum()),
        worst_m=float(error[worst]),
        worst_near_surface_m=float(near.max()) if len(near) else None,
        rms_m=float(np.sqrt((error**2).mean())),
        bound_m=float(bounds[worst]),
        worst_point=tuple(llh[worst].tolist()),
    )
