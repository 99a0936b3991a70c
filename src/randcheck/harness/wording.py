"""Amounts as people write them."""

import math
from collections.abc import Mapping, Sequence

_BYTE_UNITS = ("bytes", "KiB", "MiB", "GiB", "TiB", "PiB")


def amount(count: float, unit: str) -> str:
    """`64 MiB` for bytes, and `1,000,000 draws` for any other unit."""
    if unit != "bytes":
        return f"{count:,.0f} {unit}"
    step = min(max(int(count).bit_length() - 1, 0) // 10, len(_BYTE_UNITS) - 1)
    return f"{count / 1024**step:.4g} {_BYTE_UNITS[step]}"


def power_of_two(value: int) -> str:
    """A large integer as `2^31`, `2^31 - 1` or `about 2^42.7`; a small one in digits."""
    if value < 1 << 16:
        return f"{value:,}"
    exponent = round(math.log2(value))
    offset = value - (1 << exponent)
    if offset == 0:
        return f"2^{exponent}"
    if abs(offset) < 1000 and exponent > 20:
        return f"2^{exponent} {'+' if offset > 0 else '-'} {abs(offset)}"
    return f"{value:,}" if value < 10**15 else f"about 2^{math.log2(value):.1f}"


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def percent(share: float) -> str:
    return f"{100 * share:.0f}%" if share >= 0.1 else f"{100 * share:.2g}%"


def p_value(p: float) -> str:
    return f"p = {p:.{2 if p >= 0.001 else 1}g}" if p else "p < 1e-300"


def against(seen: float, expected: float, digits: int = 2) -> str:
    """Such as `812 times, where 64 are expected`."""
    times = "once" if seen == 1 else f"{seen:,.0f} times"
    return f"{times}, where {_mean(expected, digits)} are expected"


def _mean(count: float, digits: int) -> str:
    return f"{count:,.0f}" if count >= 100 else f"{count:.{digits}g}"


def excess(count: float, expected: float) -> str:
    """As in "there are 13.7 times too many draws (7,950 for 582 expected)"."""
    wanted = _mean(expected, 3)
    if count == 0:
        return f"there are no draws, where {wanted} are expected"
    if expected < 0.5:
        there = "there is 1 draw" if count == 1 else f"there are {count:,.0f} draws"
        return f"{there}, where {wanted if expected > 1e-9 else 'none'} are expected"
    ratio = count / expected
    if ratio >= 1.5:
        amount = f"{ratio:.3g} times too many" if ratio < 1000 else f"{ratio:,.0f} times too many"
    else:
        amount = f"{percent(abs(ratio - 1))} too {'many' if ratio > 1 else 'few'}"
    return f"there are {amount} draws ({count:,.0f} for {wanted} expected)"


def number(x: float, scale: float = math.inf, whole: bool = False) -> str:
    """With digits enough to tell apart values that lie `scale` apart."""
    x = float(x)
    if whole and x.is_integer() and abs(x) < 1e18:
        return f"{x:,.0f}"
    needed = math.log10(abs(x)) - math.log10(scale) + 2 if x and 0 < scale < math.inf else 0
    digits = int(min(max(needed + 1, 3), 17))
    return f"{x + 0.0:.{max(digits, min(len(f'{abs(x):.0f}'), 6) if abs(x) < 1e6 else 0)}g}"


def listed(items: Sequence[object], most: int) -> str:
    """As in `a, b, c and 4 more`."""
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(map(str, items[:most])) + more


def printable(text: str) -> str:
    """Users' text with control characters spelled out, so that it cannot drive a terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def combination(coefficients: Mapping[str, int]) -> str:
    """Such as `9 u[n] - 6 u[n+1] + u[n+2]`."""
    terms = [
        f"{'-' if c < 0 else '+'} {f'{abs(c)} ' if abs(c) > 1 else ''}{name}"
        for name, c in coefficients.items()
        if c
    ]
    return " ".join(terms).removeprefix("+ ")
