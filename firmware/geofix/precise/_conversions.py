"""The precise tier's entry points. Viper's pointers are unchecked, so these check first."""

from array import array

from geofix._core.kernel import TO_ECEF, TO_LLH
from geofix._viper import load

_convert = load("geofix.precise._conversions_viper").checked_convert


# Viper takes no arguments by name, so these two are bytecode.
def ecef2geodetic(ecef: array, llh: array) -> None:
    """Fill in `llh`. On ValueError it is left as it was."""
    _convert(ecef, llh, TO_LLH)


def geodetic2ecef(llh: array, ecef: array) -> None:
    """Fill in `ecef`. On ValueError it is left as it was."""
    _convert(llh, ecef, TO_ECEF)
