"""How long a search may go on."""

import time

DEFAULT_SECONDS = 60.0


class Budget:
    """Seconds of work.

    By default they are nominal: counted from the solves and iterations made, so that a result is the same
    on a busy machine as on an idle one. With `wall_clock` they are real.
    """

    def __init__(self, seconds: float = DEFAULT_SECONDS, *, wall_clock: bool = False) -> None:
        self._seconds, self._wall_clock = seconds, wall_clock
        self._started, self._counted = time.monotonic(), 0.0
        self._whole: Budget | None = None

    @property
    def spent(self) -> float:
        return time.monotonic() - self._started if self._wall_clock else self._counted

    @property
    def left(self) -> float:
        return max(self._seconds - self.spent, 0.0)

    @property
    def wall_seconds_left(self) -> float:
        """A time limit for a solver: none for a nominal budget, whose results must not depend on one."""
        return self.left if self._wall_clock else float("inf")

    def spend(self, nominal_seconds: float) -> None:
        """Count work that was done."""
        self._counted += nominal_seconds
        if self._whole is not None:
            self._whole.spend(nominal_seconds)

    def part(self, share: float) -> "Budget":
        """A share of what is left. What it spends is spent here too."""
        part = Budget(self.left * share, wall_clock=self._wall_clock)
        part._whole = self
        return part
