"""The acquisition plan: the source depths to shoot for each position of the chain."""

import math
from typing import NamedTuple

from acquisition.site.model import Plan
from processing.errors import SistqcError

MAX_STEPS = 100_000


class Step(NamedTuple):
    source_depth_m: float
    chain_depth_m: float


def plan_steps(plan: Plan) -> list[Step]:
    """Every position in shooting order. A plan with no chain depth is empty."""
    if plan.chain_first_m is None:
        return []
    chains = _ladder(plan.chain_first_m, plan.chain_last_m, plan.chain_step_m)
    sources = _ladder(plan.source_first_m, plan.source_last_m, plan.source_step_m)
    _check_size(len(chains) * len(sources))
    return [
        Step(round(source + chain * plan.source_follows_chain, 6), chain)
        for chain in chains
        for source in sources
    ]


def _ladder(first: float, last: float | None, step: float) -> list[float]:
    span = 0.0 if last is None else last - first
    _check_size(abs(span) / step)
    return [round(first + math.copysign(i * step, span), 6) for i in range(int(abs(span) / step + 1e-6) + 1)]


def _check_size(steps: float) -> None:
    if steps > MAX_STEPS:
        raise SistqcError(f"plan: {steps:,.0f} positions, and the limit is {MAX_STEPS:,}; take longer steps")
