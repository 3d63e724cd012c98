"""After a deployment: does the code give the right answers on this very CPU?"""

import numpy as np

from geofix_host.checks.judging import judge
from geofix_host.errors import BoardError, GeofixError, LinkError
from geofix_host.geodesy import catalog, points, reference
from geofix_host.link.board import Board
from geofix_host.onboard import calls, converting, decoding

STREAM = (
    b"$GNGGA,120000.00,4404.1234567,N,12118.7654321,W,4,12,0.6,1130.250,M,-21.500,M,,*73\r\n"
    b"\xb5\x62\x01\x61\x04\x00\x50\x74\x93\x02\xbf\x8b"
)
_SAYS = ("44.068724278", "-121.312757202", "1108.7500")
_SINGLE_FLOATS_M = 5


def _converts_an_array(board: Board, method: catalog.Method, xyz: np.ndarray) -> bool:
    packed = board.remote(converting.arrays)(method.function + "_many", xyz.astype("<f4").tobytes())
    llh = np.frombuffer(packed, "<f4").reshape(-1, 3).astype(float)
    return bool(
        (np.linalg.norm(reference.geodetic2ecef(llh) - xyz, axis=1) < _SINGLE_FLOATS_M).all()
    )


def check(board: Board, library: str, root: str = "", with_floats: bool = True) -> str | None:
    """What is wrong, or None. The board finds `library` under `root`."""
    llh = points.edge_cases()
    llh = llh[np.abs(llh[:, 2]) <= 10_000][::9]
    sample = points.Sample(reference.geodetic2ecef(llh), llh)
    try:
        found = board.call("geofix.__path__.strip", "/").removeprefix(root[1:]).strip("/")
        if found != library.strip("/"):
            raise GeofixError(f"the copy of geofix in {found} hides {library}: remove it")
        for method in (each for each in catalog.MAIN if with_floats or each.integer):
            board.remote(calls.exists)(method.function)
            if not judge(board, method, sample).passed:
                return f"{method.name} gave a wrong answer"
            if method.has_many and not _converts_an_array(board, method, sample.ecef):
                return f"{method.name} gave a wrong answer for an array"
        if board.remote(decoding.position_text)(STREAM) != [_SAYS]:
            return "the decoder gave a wrong answer"
    except BoardError as error:
        return f"the code would not run ({error.last_line})"
    except LinkError:
        board.reset()  # bad native code hangs or resets a board; a pulled cable fails here too
        return "the code stopped the board"
    return None
