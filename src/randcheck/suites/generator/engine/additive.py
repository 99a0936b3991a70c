"""Tallies whose evidence adds up over independent streams."""

from typing import Any, Self

from randcheck.suites.generator.engine.tally import Tally


class Additive(Tally):
    """`summed` names the attributes that add: whatever has `+=`, or dicts and lists of those."""

    summed: tuple[str, ...] = ("counts",)
    working: tuple[str, ...] = ()  # large attributes that only `update` needs

    def rest(self, seen: float, full: int, growth: float) -> float:
        """Streams that are pooled divide the share of one stream as long as them all."""
        streams = self.setting.streams
        return super().rest(seen * streams, full, growth) / streams

    def settle(self) -> None:
        """Add to `summed` whatever was held back, to be counted in a batch."""

    def __getstate__(self) -> dict[str, Any]:
        """What travels to be pooled. Whoever receives it gives it a setting."""
        self.settle()
        return {k: v for k, v in vars(self).items() if k not in ("setting", *self.working)}

    def absorb(self, other: Self) -> None:
        """Add, in place, the evidence of another stream. The engine adds `seen`."""
        for name in self.summed:
            setattr(self, name, _added(getattr(self, name), getattr(other, name)))


def _added(mine: Any, theirs: Any) -> Any:
    if isinstance(theirs, dict | list):
        for key in theirs if isinstance(theirs, dict) else range(len(theirs)):
            mine[key] = _added(mine[key], theirs[key])
    else:
        mine += theirs
    return mine
