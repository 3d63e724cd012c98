"""Writes firmware/geofix/egm96.bin from the 15-minute grid in Debian's proj-data package.

EGM96 is the work of NASA's Goddard Space Flight Center and the US National Imagery and Mapping
Agency (now NGA), and is in the public domain.
"""

from dataclasses import replace
from pathlib import Path

from geofix_host.geodesy import geoids

SOURCE = Path("/usr/share/proj/egm96_15.gtx")
_NODES_A_DEGREE = 4


def one_degree() -> bytes:
    fine = geoids.from_gtx(SOURCE)
    nodes = fine.nodes[::_NODES_A_DEGREE, ::_NODES_A_DEGREE]
    return replace(fine, row_step=1, column_step=1, nodes=nodes).for_the_board()


if __name__ == "__main__":
    geoids.EGM96.write_bytes(one_degree())
