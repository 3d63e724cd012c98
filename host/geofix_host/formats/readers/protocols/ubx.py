"""u-blox's UBX."""

import datetime

from geofix_host.formats.readers.protocols._ubx_fields import MESSAGES, Nav, Status, by_pyubx2
from geofix_host.formats.readers.timeline import (
    DAY_MS,
    ESTIMATED,
    WEEK_MS,
    Epoch,
    Timeline,
    calendar_day,
    checked_angles,
)

_NAV = 1
_BELIEVABLE_M = 25  # for a position with no flag to go by
_DEAD_RECKONING, _TIME_ONLY = 1, 5
_QUALITY_OF_TYPE = {_DEAD_RECKONING: ESTIMATED, _TIME_ONLY: 7}
_QUALITY_OF_CARRIER = {1: 5, 2: 4, 3: 4}


def read(data: bytes, timeline: Timeline) -> None:
    if data[2] != _NAV or data[3] not in MESSAGES:
        return
    name, layout, make = MESSAGES[data[3]]
    nav = by_pyubx2(data) if timeline.by_libraries else make(*layout.unpack_from(data[6:-2]))
    week_ms, status, ecef, llh, accuracy_m, is_invalid = nav[:6]
    if week_ms > WEEK_MS:
        raise ValueError("its time is past the end of the week")
    angles = llh and checked_angles(llh[0], llh[1])
    verdict = None
    if status:
        timeline.has_status = True
        is_nowhere = is_invalid or (status.fix_type == _TIME_ONLY and angles == (0, 0))
        verdict = bool(status.is_ok) and 0 < status.fix_type <= _TIME_ONLY and not is_nowhere
    utc_ms = _utc_ms(nav) if nav.clock else None
    if utc_ms is not None:
        timeline.state_leap(week_ms, utc_ms)
    elif nav.leap_s is not None:
        timeline.state_leap(nav.leap_s * 1000, 0)
    epoch = timeline.admit(name, "week", week_ms, verdict)
    if status:
        _take_status(epoch, status)
    if ecef or llh:
        epoch.is_reportable = True
    if accuracy_m is not None and not is_invalid:
        is_fine = name.startswith("HP")
        if ecef:
            epoch.offer_ecef(1e-4 if is_fine else 0.01, ecef)
            if epoch.accuracy_m is None:
                epoch.accuracy_m = accuracy_m
        elif llh and angles:
            step_m = 1.1e-4 if is_fine else 0.011
            if step_m < epoch.angle_step or epoch.accuracy_m is None:
                epoch.accuracy_m = accuracy_m
            epoch.offer_angles(step_m, angles)
            epoch.offer_heights(step_m, llh[2], llh[3])
        epoch.plausible = not timeline.has_status and (
            epoch.plausible or accuracy_m <= _BELIEVABLE_M
        )
    if nav.motion and (status or epoch.speed_m_s is None):
        epoch.speed_m_s, epoch.course_deg = nav.motion[0], nav.motion[1] % 360
    if nav.ecef_velocity:
        epoch.ecef_velocity = nav.ecef_velocity
    if nav.week is not None:
        timeline.offer_week(nav.week, week_ms)
    if utc_ms is not None and nav.clock:
        # The second is rounded, and the nanoseconds can carry it into another day.
        days = 0 if nav.clock[2] == 60 else utc_ms // DAY_MS
        epoch.time_ms = utc_ms - days * DAY_MS
        if date := nav.date and calendar_day(*nav.date):
            epoch.date = date + datetime.timedelta(days) if days else date


def _utc_ms(nav: Nav) -> int | None:
    hour, minute, second, nano = nav.clock or (24, 0, 0, 0)
    if hour > 23 or minute > 59 or second > 60:
        return None
    return (hour * 3600 + minute * 60 + second) * 1000 + (nano // 500_000 + 1) // 2


def _take_status(epoch: Epoch, status: Status) -> None:
    epoch.plausible = False
    stated = _QUALITY_OF_TYPE.get(status.fix_type) or _QUALITY_OF_CARRIER.get(status.carrier)
    epoch.quality = stated or epoch.quality or 1 + status.is_differential
    if status.satellites is not None:
        epoch.satellites = status.satellites
