"""One model's time limit, shared among its stages."""

from collections.abc import Iterator
from contextlib import contextmanager

from icm_core.deadline import Deadline


class Budget:
    """`hit` says that some part ran out of time, so that its result may depend on the machine."""

    def __init__(self, seconds: float) -> None:
        self.deadline = Deadline(seconds)
        self.hit = False

    @contextmanager
    def part(self, share: float, of: Deadline) -> Iterator[Deadline]:
        """A share of the time that is left. What it does not use stays for later parts."""
        deadline = Deadline(share * of.remaining)
        yield deadline
        self.hit |= not deadline.remaining
