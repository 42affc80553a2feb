"""The Epworth and Karolinska scales, as numbers. Their wording is licensed, and not in Auricle."""

EPWORTH_ITEM_COUNT = 8
EPWORTH_ITEM_MOST = 3
EPWORTH_MOST = EPWORTH_ITEM_COUNT * EPWORTH_ITEM_MOST
KAROLINSKA_SCORES = range(1, 10)

_EPWORTH_BANDS = {5: "lower normal", 10: "higher normal", 12: "mild", 15: "moderate", 24: "severe"}


def epworth_band(total: int) -> str:
    return next(name for highest, name in _EPWORTH_BANDS.items() if total <= highest)
