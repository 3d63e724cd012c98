"""The board's `network`: a Pico W as a station."""

from geofix_host.field.onboard import clock, host

STA_IF = 0
STAT_IDLE, STAT_CONNECTING, STAT_GOT_IP = 0, 1, 3
STAT_CONNECT_FAIL, STAT_NO_AP_FOUND, STAT_WRONG_PASSWORD = -1, -2, -3

last_status = STAT_IDLE  # the host tells it at each turn, since the tracker asks at each step


def _ask(*question: object) -> None:
    global last_status
    last_status = host.ask("wifi", *question)


class WLAN:
    IF_STA = STA_IF
    _is_active = False

    def __init__(self, interface: int = STA_IF) -> None:
        if interface != STA_IF:
            raise ValueError("the made-up board cannot be an access point")

    def active(self, is_active: "bool | None" = None) -> bool:
        if is_active is not None:
            WLAN._is_active = bool(is_active)
            _ask("activate", WLAN._is_active)
        return WLAN._is_active

    def deinit(self) -> None:
        self.active(False)

    def connect(self, ssid: str, key: "str | None" = None) -> None:
        if not WLAN._is_active:
            raise OSError(1)  # EPERM
        _ask("join", ssid, key or "")

    def disconnect(self) -> None:
        _ask("leave")

    def status(self) -> int:
        if last_status == STAT_CONNECTING:
            _ask("wait")
            if last_status != STAT_CONNECTING:
                clock.stir()
        return last_status

    def isconnected(self) -> bool:
        return self.status() == STAT_GOT_IP

    def ifconfig(self) -> "tuple[str, ...]":
        if self.isconnected():
            return "192.0.2.2", "255.255.255.0", "192.0.2.1", "192.0.2.1"
        return ("0.0.0.0",) * 4
