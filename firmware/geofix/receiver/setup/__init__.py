"""Talking to a receiver. Nothing is saved in it, and one that does not answer is left as it is.

Each function takes a Reader, which keeps the fixes that come meanwhile, or a bare UART.
"""

from geofix import _on_first_use
from geofix.receiver.setup._exchange import ask_sentence as ask_sentence
from geofix.receiver.setup._exchange import ask_ubx as ask_ubx
from geofix.receiver.setup._exchange import find_baud_rate as find_baud_rate
from geofix.receiver.setup._exchange import nmea_sentence as nmea_sentence
from geofix.receiver.setup._exchange import rtcm_relay as rtcm_relay
from geofix.receiver.setup._exchange import send_ubx as send_ubx
from geofix.receiver.setup._exchange import ubx_frame as ubx_frame

TYPE_CHECKING = False
if TYPE_CHECKING:
    from geofix.receiver.setup._casic import casic_enable_binary as casic_enable_binary
    from geofix.receiver.setup._casic import casic_frame as casic_frame
    from geofix.receiver.setup._casic import casic_send as casic_send
    from geofix.receiver.setup._casic import casic_set_baud as casic_set_baud
    from geofix.receiver.setup._casic import casic_set_mode as casic_set_mode
    from geofix.receiver.setup._casic import casic_set_rate as casic_set_rate
    from geofix.receiver.setup._casic import casic_set_sentences as casic_set_sentences
    from geofix.receiver.setup._casic import casic_standby as casic_standby
    from geofix.receiver.setup._casic import casic_wake as casic_wake
    from geofix.receiver.setup._mediatek import mediatek_set_baud as mediatek_set_baud
    from geofix.receiver.setup._mediatek import mediatek_set_rate as mediatek_set_rate
    from geofix.receiver.setup._mediatek import mediatek_set_sentences as mediatek_set_sentences
    from geofix.receiver.setup._mediatek import mediatek_standby as mediatek_standby
    from geofix.receiver.setup._mediatek import mediatek_wake as mediatek_wake
    from geofix.receiver.setup._outbox import Outbox as Outbox
    from geofix.receiver.setup._ublox import ublox_enable_ecef as ublox_enable_ecef
    from geofix.receiver.setup._ublox import ublox_enable_velocity as ublox_enable_velocity
    from geofix.receiver.setup._ublox import ublox_set_baud as ublox_set_baud
    from geofix.receiver.setup._ublox import ublox_set_rate as ublox_set_rate
    from geofix.receiver.setup._ublox import ublox_set_sentences as ublox_set_sentences
    from geofix.receiver.setup._ublox import ublox_standby as ublox_standby
    from geofix.receiver.setup._ublox import ublox_wake as ublox_wake
    from geofix.receiver.setup.modes import mediatek_set_mode as mediatek_set_mode
    from geofix.receiver.setup.modes import ublox_set_mode as ublox_set_mode

if not TYPE_CHECKING:
    __getattr__ = _on_first_use(
        __name__,
        """
        _casic: casic_set_rate casic_set_baud casic_set_sentences casic_standby casic_wake
        _casic: casic_enable_binary casic_set_mode casic_frame casic_send
        _mediatek: mediatek_set_rate mediatek_set_baud mediatek_set_sentences mediatek_standby
        _mediatek: mediatek_wake
        _outbox: Outbox
        _ublox: ublox_set_rate ublox_set_baud ublox_set_sentences ublox_standby ublox_wake
        _ublox: ublox_enable_ecef ublox_enable_velocity
        modes: ublox_set_mode mediatek_set_mode
        """,
    )
