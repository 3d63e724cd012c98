"""Dates as the integer yyyymmdd, which needs no heap, and as days since 1970."""


def to_days(date: int) -> int:
    # Years that begin in March put the leap day last.
    month = (date // 100 % 100 + 9) % 12
    year = date // 10000 - month // 10
    leap_days = year // 4 - year // 100 + year // 400
    return year * 365 + leap_days + (153 * month + 2) // 5 + date % 100 - 719469


def from_days(days: int) -> int:
    quarters = 4 * (days + 719468) + 3
    century = quarters // 146097
    quarters = quarters % 146097 | 3
    year = century * 100 + quarters // 1461
    fifths = quarters % 1461 // 4 * 5 + 2
    month = fifths // 153
    return (year + month // 10) * 10000 + ((month + 2) % 12 + 1) * 100 + fifths % 153 // 5 + 1


def checked_date(year: int, month: int, day: int) -> "int | None":
    """None for a day that does not exist, such as the zeros of a receiver that has no date."""
    if not (1980 <= year <= 2200 and 1 <= month <= 12 and 1 <= day <= 31):
        return None
    date = year * 10000 + month * 100 + day
    return date if day <= 28 or from_days(to_days(date)) == date else None
