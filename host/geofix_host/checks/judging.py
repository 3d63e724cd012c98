"""Running a method over points, on a board or on CPython, and judging its answers."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import ParamSpec

import numpy as np

from geofix_host.checks.own_method import MethodFault, OwnMethod, native_architecture
from geofix_host.errors import BoardError, BoardOutOfMemory, GeofixError
from geofix_host.geodesy import reference, words
from geofix_host.geodesy.catalog import MOST_LATITUDE, MOST_LONGITUDE, NEAR_SURFACE_M, Method
from geofix_host.geodesy.points import Sample
from geofix_host.geodesy.reference import Points
from geofix_host.link.board import Board
from geofix_host.messages import progress
from geofix_host.onboard import arrays, calls, converting

_LARGEST_BATCH, _SMALLEST_BATCH = 64, 8
_METHODS_AT_ONCE = 6
_Arguments = ParamSpec("_Arguments")


@dataclass(frozen=True)
class Verdict:
    """The worst point is that of a fault; or the worst over its bound; or the worst of all."""

    method: str
    points: int
    outside_domain: int
    refused: int = 0
    over_bound: int = 0
    worst_m: float | None = None
    worst_near_surface_m: float | None = None
    rms_m: float | None = None
    bound_m: float | None = None  # None if the method states none
    worst_point: tuple[float, ...] | None = None  # latitude, longitude, height
    worst_position: int | None = None  # its place in the input, from 1
    fault: str | None = None  # what stopped a user's own method, or left it untried

    @property
    def failure(self) -> str | None:
        if self.fault or not (self.refused or self.over_bound):
            return self.fault
        return f"{self.over_bound} over the bound, {self.refused} unanswered"

    @property
    def failure_with_its_point(self) -> str | None:
        if not (self.failure and self.worst_point):
            return self.failure
        (x, y, z), (lat, lon, h) = reference.geodetic2ecef(self.worst_point)[0], self.worst_point
        ecef = f"x, y, z = {x:.3f}, {y:.3f}, {z:.3f}"
        return f"{self.failure}, at {ecef} (lat, lon, h = {lat:.7f}, {lon:.7f}, {h:.1f})"

    @property
    def passed(self) -> bool:
        return not self.failure


@dataclass(frozen=True)
class Trial:
    """A method's answer and 3-D error at each position of a sample, or NaN where it gave none."""

    method: Method
    verdict: Verdict
    arithmetic: str
    inside: Points  # whether each position is in its domain
    answers: Points
    errors_m: Points


def require(board: Board, methods: Sequence[Method]) -> None:
    """Refuse, with the remedy, if the board cannot load one of the methods."""
    for method in methods:
        if isinstance(method, OwnMethod):
            continue  # it is sent when it is wanted
        try:
            board.remote(calls.exists)(method.function)
        except BoardError as error:
            option = " --methods" if ".methods." in method.function else ""
            raise GeofixError(
                f"{board.port} cannot load {method.name} ({error.last_line}): "
                f"run `geofix deploy --port {board.port}{option}`"
            ) from error


def library_version(board: Board) -> str | None:
    found = board.remote(converting.library)()
    return found[0] if found else None


def _arithmetic(board: Board | None, method: Method) -> str:
    """One of integer, rom and fpu; or for Python's floats, python if native, else bytecode."""
    if method.integer:
        return "integer"
    kind = "python"
    if board and method.has_many:
        kind = board.remote(arrays.arithmetic)(method.function.rpartition(".")[0])
    return "bytecode" if board and kind == "python" and not native_architecture(board) else kind


def in_turn(board: Board | None, methods: Sequence[Method]) -> Iterator[Method]:
    """Each method, loaded. All at once would not fit, and only a reset frees native code."""
    for number, method in enumerate(methods):
        if board:
            if number and not number % _METHODS_AT_ONCE:
                board.reset()
            require(board, [method])
        yield method


def _on(board: Board | None, function: Callable[_Arguments, bytes]) -> Callable[_Arguments, bytes]:
    return board.remote(function, timeout=20) if board else function


def answers(
    board: Board | None,
    method: Method,
    inputs: Points,
    advance: Callable[[int], None] = lambda steps: None,
) -> Points:
    """A row for each input, NaN where the method refused. No board means CPython."""
    if isinstance(method, OwnMethod):
        return method.answers(board, inputs, advance)
    into, out_of = words.units_of(method.forward)
    code = "f" if method.takes_arrays or (board and board.info.float_bits == 24) else "d"
    packed = words.to_words(inputs, into) if method.integer else inputs.astype("<" + code)
    if method.integer:
        convert = partial(_on(board, converting.words), method.function)
    elif method.takes_arrays:
        convert = partial(_on(board, converting.arrays), method.function)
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


def _errors_m(method: Method, sample: Sample, found: Points) -> Points:
    """The 3-D error at each point, the rounding of the input included."""
    with np.errstate(invalid="ignore"):
        if method.forward:
            return reference.distance(found, sample.llh)
        # A latitude past the pole can map back to the right place, and is still wrong.
        is_wild = (np.abs(found[:, :2]) > (MOST_LATITUDE, MOST_LONGITUDE)).any(axis=1)
        return np.where(is_wild, np.nan, reference.distance(sample.ecef, found))


def _bounds_m(board: Board | None, method: Method, llh: Points) -> Points:
    """An array('f') holds 24 bits, whatever the board's own floats do."""
    float_bits = 24 if method.takes_arrays else board.info.float_bits if board else 53
    return method.bounds(llh, float_bits)


def trial(
    board: Board | None,
    method: Method,
    sample: Sample,
    advance: Callable[[int], None] = lambda steps: None,
) -> Trial:
    inside = method.covers(sample.ecef, sample.llh)
    verdict = Verdict(method.name, int(inside.sum()), int((~inside).sum()))
    if isinstance(method, OwnMethod) and not verdict.points:
        verdict = replace(verdict, fault="no position lies between its LOWEST_M and HIGHEST_M")
    advance(verdict.outside_domain)
    kind = _arithmetic(board, method)
    found = np.full_like(sample.ecef, np.nan)
    try:
        inputs = (sample.llh if method.forward else sample.ecef)[inside]
        found[inside] = answers(board, method, inputs, advance)
    except MethodFault as fault:
        where = int(np.flatnonzero(inside)[fault.index])
        verdict = replace(_at(verdict, sample, where), fault=fault.cause)
        return Trial(method, verdict, kind, inside, found, found[:, 0])
    errors_m = _errors_m(method, sample, found)
    verdict = _judged(verdict, sample, inside, errors_m, _bounds_m(board, method, sample.llh))
    return Trial(method, verdict, kind, inside, found, errors_m)


def _at(verdict: Verdict, sample: Sample, index: int) -> Verdict:
    return replace(verdict, worst_point=tuple(sample.llh[index].tolist()), worst_position=index + 1)


def _judged(
    verdict: Verdict, sample: Sample, inside: Points, errors_m: Points, bounds: Points
) -> Verdict:
    answered = np.isfinite(errors_m)
    verdict = replace(verdict, refused=int((inside & ~answered).sum()))
    if not answered.any():
        return verdict
    broken = answered & (errors_m > bounds)
    worst = int(np.argmax(np.where(broken if broken.any() else answered, errors_m, -1)))
    near = errors_m[answered & (np.abs(sample.llh[:, 2]) <= NEAR_SURFACE_M)]
    return replace(
        _at(verdict, sample, worst),
        over_bound=int(broken.sum()),
        worst_m=float(errors_m[worst]),
        worst_near_surface_m=float(near.max()) if len(near) else None,
        rms_m=float(np.sqrt((errors_m[answered] ** 2).mean())),
        bound_m=float(bounds[worst]) if np.isfinite(bounds[worst]) else None,
    )


def trials(board: Board | None, methods: Sequence[Method], sample: Sample) -> list[Trial]:
    with progress(f"Converting {len(sample)} positions", len(sample) * len(methods)) as advance:
        return [trial(board, method, sample, advance) for method in in_turn(board, methods)]


def judge(board: Board | None, method: Method, sample: Sample) -> Verdict:
    return trial(board, method, sample).verdict
