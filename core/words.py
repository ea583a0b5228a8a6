"""Numbers and lists in messages."""

from collections.abc import Sequence


def plural(number: int, noun: str) -> str:
    """Such as "1 day", "2 days" and "2 night duties"."""
    if number == 1:
        return f"1 {noun}"
    return f"{number} {noun[:-1]}ies" if noun.endswith("ty") else f"{number} {noun}s"


def listed(items: Sequence[object], most: int = 8, separator: str = ", ") -> str:
    """The first few, and how many more there are."""
    shown = separator.join(map(str, items[:most]))
    return shown if len(items) <= most else f"{shown}{separator.strip(', ')} and {len(items) - most} more"
