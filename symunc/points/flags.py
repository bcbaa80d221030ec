"""The points of a long table that need a closer look, in decimals."""

from dataclasses import field
from typing import Any

import numpy as np

from symunc.classes import dataclass
from symunc.model.declarations.base import Numbers


@dataclass()
class Flags:
    """Every doubtful point is worked again. Of the suspects of each finding, only the worst are."""

    size: int
    doubtful: Any = False  # where the arrays' figures cannot be trusted, or an error is due
    suspects: list[Numbers] = field(default_factory=list)  # for each likely finding; above zero, and larger if worse

    def doubt(self, where: Any) -> None:
        self.doubtful = self.doubtful | np.broadcast_to(where, (self.size,))

    def suspect(self, severity: Any) -> None:
        if np.any(severity):
            self.suspects.append(np.broadcast_to(severity, (self.size,)))
