"""A lane: one use of the workers' time, whose share grows while its tasks are useful."""

import math
from dataclasses import dataclass

from streamline.options import options


@dataclass
class Lane:
    """The lane with the earliest ``clock`` goes next. That runs by its seconds, each divided by its share."""

    weight: float
    floor: float  # the part of its weight that it keeps while it is of no use
    patience: float = math.inf  # its own seconds, after which its weight has halved
    useful: float = 1
    seconds: float = 0
    clock: float = 0

    def charge(self, seconds: float, price: float = 1) -> None:
        """Move the clock on for work that took so long, where each second counts as ``price``."""
        self.seconds += seconds
        share = self.weight * (self.floor + self.useful) / (1 + self.seconds / self.patience)
        self.clock += price * seconds / share

    def judge(self, useful: float) -> None:
        """Take in how useful a task was, from 0 to 1."""
        self.useful = options.lane_memory * self.useful + (1 - options.lane_memory) * useful
