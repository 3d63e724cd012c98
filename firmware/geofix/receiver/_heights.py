"""A geoid's part in a fix. This is loaded only if there is one."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from geofix.receiver.epoch import Epoch


def finisher(geoid: "Any") -> "Any":
    """What fills in the missing one of the two heights, from `geoid` or else the usual model."""
    if not hasattr(geoid, "at"):
        from geofix.geoid import usual_model

        geoid = usual_model()

    def finish(epoch: "Epoch") -> None:
        fix = epoch.fix
        if (fix.height_mm is None) == (fix.msl_mm is None):
            return
        try:
            separation_mm = geoid.at(fix.llh)
        except Exception as error:  # its file cannot be read, and the fix is no worse for that
            epoch.error = epoch.error or error
            return
        if separation_mm is None:
            return
        fix.height_modelled = True
        if fix.height_mm is not None:
            fix.msl_mm = fix.height_mm - separation_mm
        else:
            epoch.offer_height(0, fix.msl_mm + separation_mm, 0)
            epoch.complete_height()

    return finish
