"""Budgets of work. Work is counted in steps and never in time, so that a verdict is the same on every machine."""

from dataclasses import dataclass

PROOF_STEPS = 300_000
"""For one assertion, or for whether two formulas agree."""
QUICK_STEPS = 20_000
"""For one division, one branch, or one input that may cancel."""
REVISION_STEPS = 2_000_000
"""For all the assertions, or all the comparisons, of one revision."""
LINT_STEPS = 400_000
"""For all the divisions, or all the branches, or all the inputs, of one revision."""


class OutOfSteps(Exception):
    """The budget is spent, so the question is left undecided."""


@dataclass
class Budget:
    left: int
    parent: "Budget | None" = None

    def deduct(self, steps: int) -> None:
        self.left -= steps
        if self.parent:
            self.parent.deduct(steps)

    def spend(self, steps: int) -> None:
        """Pay for work before it is done. Work that is refused costs only the steps that were left."""
        self.deduct(min(steps, max(self.left, 0) + 1))
        if self.left < 0:
            raise OutOfSteps

    def at_most(self, steps: int) -> "Budget":
        return Budget(min(steps, self.left), self)
