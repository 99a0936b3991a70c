"""Opens a generator at chosen seeds, to find those that give one stream."""

import math
import random
from collections.abc import Iterator
from functools import cache, cached_property
from itertools import count
from typing import NamedTuple

from randcheck.maths.factoring import is_prime
from randcheck.suites.generator.seeding.identity import find_overlap
from randcheck.suites.generator.seeding.streams import Seeds

WIDEST = 64  # bits of a seed
_CONFIRMED = 1000  # outputs that two streams must share to be called one
_SEARCHED = 1 << 14  # outputs of one seed, for the start of the next
_MOST_COLLISIONS = 64  # more would fill a tiny space, and make it look larger
_OTHER_BASE = 6  # 0 is often replaced by 1, so a bit must also be lost from another seed
# RANMAR's, a common one in hashing, minstd's less one, and L'Ecuyer's two of 1988.
_OTHER_MODULI = (900_000_000, 998_244_353, 2**31 - 2, 2_147_483_399, 2_147_483_563)


class Width(NamedTuple):
    bits: float
    mask: int  # the bits that each give a stream of their own
    reason: str = ""  # why no more count


@cache
def usual_moduli() -> list[int]:
    tens = [10**k for k in range(4, 10)]
    primes_above = [next(filter(is_prime, count(ten))) for ten in tens]
    primes_below = [next(filter(is_prime, count(2**k, -1))) for k in range(16, 33)]
    return sorted({*tens, *primes_above, *primes_below, *_OTHER_MODULI})


class SeedProbe(Seeds):
    """The generator may refuse any of these seeds, in any way."""

    cost = 4
    _refusal = ""

    def start(self, seed: int, outputs: int = 0) -> bytes | None:
        try:
            return self.read(self.setting.generator.open(seed), outputs or self.window).tobytes()
        except (Exception, SystemExit) as error:
            self._refusal = type(error).__name__
            return None

    def same(self, one: int, other: int) -> bool:
        """A short start may not yet depend on all of the seed, so a match is read further."""
        for outputs in (0, _CONFIRMED):
            first = self.start(one, outputs)
            if first is None or first != self.start(other, outputs):
                return False
        return True

    @cached_property
    def obstacle(self) -> str:
        """Why seeds cannot be counted. Skipping `seed` outputs would never end for a large one."""
        seed = self.setting.options.seed
        if not self.same(seed, seed):
            return "one seed does not give one stream"
        overlap = find_overlap(self.of_seeds(range(2), _SEARCHED), self.window)
        return "its seeds are places in one stream" if overlap and overlap[2] else ""

    @cached_property
    def width(self) -> Width:
        width = self._by_single_bits()
        for modulus in usual_moduli():
            bits = round(math.log2(modulus), 1)
            if bits < width.bits and self.same(1, 1 + modulus):
                below = (1 << modulus.bit_length() - 1) - 1
                return Width(bits, width.mask & below, _one_stream(1, 1 + modulus))
        return width

    def _by_single_bits(self) -> Width:
        zero = self.start(0)
        first_with: dict[bytes, int] = {}
        mask, reasons = 0, []
        for seed in (1 << bit for bit in range(WIDEST)):
            start = self.start(seed)
            if start is None:
                reasons.append(f"it refuses seed {seed} ({self._refusal})")
                break
            earlier = first_with.setdefault(start, seed)
            if zero in (start, None) and self.same(_OTHER_BASE, _OTHER_BASE ^ seed):
                base = _OTHER_BASE if zero is None else 0
                reasons.append(_one_stream(base, base ^ seed))
            elif earlier != seed and self.same(earlier, seed):
                reasons.append(_one_stream(earlier, seed))
            else:
                mask |= seed
        return Width(mask.bit_count(), mask, reasons[0] if reasons else "")

    def collisions(self, stages: list[int]) -> Iterator[tuple[int, list[tuple[int, int]]]]:
        """After each stage's number of random seeds: those accepted, and the pairs that collide.

        Only bits that count are drawn, so that a mask or modulus already known is not met again.
        """
        rng, tried = random.Random(self.setting.options.seed), set[int]()
        first_with: dict[bytes, int] = {}
        pairs: list[tuple[int, int]] = []
        accepted = 0
        for stage in stages:
            while len(tried) < stage and len(pairs) < _MOST_COLLISIONS:
                seed = rng.getrandbits(WIDEST) & self.width.mask
                start = None if seed in tried else self.start(seed)
                tried.add(seed)
                if start is not None:
                    accepted += 1
                    earlier = first_with.setdefault(start, seed)
                    if earlier != seed and self.same(earlier, seed):
                        pairs.append((earlier, seed))
            yield accepted, pairs


def _one_stream(one: int, other: int) -> str:
    return f"seeds {one} and {other} give one stream"
