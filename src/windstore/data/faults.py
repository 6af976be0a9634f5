"""All that is wrong with some data, as one message."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from windstore.errors import InputError

MOST_FAULTS = 20


class Fault(NamedTuple):
    """`subject` is the parameter or the sheet that it concerns."""

    subject: str
    place: str
    cause: str

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}{'' if self.cause[-1:] in '.?' else '.'}"


def refusal(faults: Sequence[Fault], source: str) -> InputError:
    """If there are too many, subjects take turns, so that one bad series does not hide the rest."""
    if len(faults) == 1:
        return InputError(str(faults[0]))
    seen: Counter[str] = Counter()
    turns = []
    for position, fault in enumerate(faults):
        seen[fault.subject] += 1
        turns.append((seen[fault.subject], position))
    shown = sorted(position for _, position in sorted(turns)[:MOST_FAULTS])
    count = f"{len(faults)} errors." if len(faults) <= MOST_FAULTS else f"more errors than these {MOST_FAULTS}."
    return InputError("\n  ".join([f"{source}: there are {count}", *(str(faults[position]) for position in shown)]))
