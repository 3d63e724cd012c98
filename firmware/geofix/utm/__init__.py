"""UTM to the millimetre, and the grid references MGRS and Maidenhead."""

from geofix import _on_first_use
from geofix.utm._projection import BANDS as BANDS
from geofix.utm._projection import from_llh as from_llh
from geofix.utm._projection import to_llh as to_llh

TYPE_CHECKING = False
if TYPE_CHECKING:
    from geofix.utm._maidenhead import from_maidenhead as from_maidenhead
    from geofix.utm._maidenhead import maidenhead as maidenhead
    from geofix.utm._mgrs import from_mgrs as from_mgrs
    from geofix.utm._mgrs import mgrs as mgrs

if not TYPE_CHECKING:
    __getattr__ = _on_first_use(
        __name__,
        """
        _maidenhead: maidenhead from_maidenhead
        _mgrs: mgrs from_mgrs
        """,
    )
