"""Filling in whichever height a receiver left out, from a geoid."""

from geofix.geoid import usual_model
from geofix.receiver.epoch import complete_height

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from geofix.receiver.epoch import Epoch


class Modeller:
    def __init__(self, geoid: "Any") -> None:
        self._model = geoid if hasattr(geoid, "at") else usual_model()

    def finish(self, epoch: "Epoch") -> None:
        fix = epoch.fix
        if not fix.valid or (fix.height_mm is None) == (fix.msl_mm is None):
            return
        separation_mm = self._model.at(fix._llh)
        if separation_mm is None:
            return
        fix.height_modelled = True
        if fix.msl_mm is not None:
            epoch.offer_height(0, fix.msl_mm + separation_mm, 0)
            complete_height(epoch)
        elif fix.height_mm is not None:
            fix.msl_mm = fix.height_mm - separation_mm
