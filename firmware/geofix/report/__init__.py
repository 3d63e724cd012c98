"""Telling a server where the board is, and fetching corrections. docs/reporting.md explains it.

Nothing here waits for the network. Work that takes time is a generator, which yields whenever it
would have to wait, and each `tick()` runs it one step further.
"""

from geofix import _on_first_use

TYPE_CHECKING = False
if TYPE_CHECKING:
    from geofix.report._link import Link as Link
    from geofix.report._ntrip import Ntrip as Ntrip
    from geofix.report._reporter import Reporter as Reporter

if not TYPE_CHECKING:
    __getattr__ = _on_first_use(
        __name__,
        """
        _link: Link
        _ntrip: Ntrip
        _reporter: Reporter
        """,
    )
