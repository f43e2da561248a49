"""Whole null distributions of procedures, for critical values, power and batches."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from .._base import limits
from .._base.core_inputs import Floats
from .._base.errors import InputError
from .._base.unused import warn_unused
from .._base.wording import listed
from .._engine.null_distribution import NullDistribution, simulate_nulls
from .._engine.simulation import Simulation, Task
from .._testing.own_statistic import OwnTask, Statistic, evaluate
from .._testing.procedure import (
    COMBINED_SIGNS,
    Judge,
    Procedure,
    joint_judge,
    name_of,
    simulated_quotients,
    tabulated_combination,
    tabulated_quotients,
    task_of,
)

_LADDER = (999_999, 99_999, 19_999, 9_999, 1_999, 999)
_SECONDS = 2.0


def warn_of_unused(procedures: Sequence[Procedure], **params: Mapping[str, float] | None) -> None:
    """Warns of an estimator, or of `params` under their keyword, that no procedure depends on."""
    first = procedures[0]
    tests = listed(list(dict.fromkeys(name_of(procedure.statistic) for procedure in procedures)))
    if first.method != "mle" and not any(procedure.has_estimator for procedure in procedures):
        warn_unused("method", f"no estimates of {first.family.name} enter {tests}")
    for keyword, given in params.items():
        if given and not any(procedure.has_shape for procedure in procedures):
            warn_unused(
                keyword,
                f"the null distribution of {tests} is the same for every {first.family.name}, "
                "whose parameters are always taken as unknown",
            )


def null_distributions(
    procedures: Sequence[Procedure],
    least_tail: float,
    simulation: Simulation,
    greatest_level: float = 1.0,
) -> list[NullDistribution]:
    """Each procedure's null, good down to `least_tail`. Those that can share a pass do.

    With a `greatest_level` below 1, it need give only the critical values up to that level.
    """
    found = {
        d: t for d in procedures if (t := d.table(simulation)) and t.floor <= least_tail * 1.000001
    }
    missing = [procedure for procedure in dict.fromkeys(procedures) if procedure not in found]
    passes: dict[object, list[Procedure]] = {}
    for procedure in missing:
        shared = procedure.statistic in ("ks", "cvm", "ad")
        passes.setdefault(replace(procedure, statistic="ad") if shared else procedure, []).append(
            procedure
        )
    for group in passes.values():
        first = group[0]
        if first.statistic == "combined":
            found[first] = _simulated_judge(first, least_tail, simulation).null
            continue
        job = task_of(first.statistic, first.null_job, simulation)
        count = _replicates(job, least_tail, simulation)
        columns = [procedure.column for procedure in group]
        tail = greatest_level if first.sign >= 0 else 1.0
        found |= zip(group, simulate_nulls(job, columns, count, simulation, tail), strict=True)
    return [found[procedure] for procedure in procedures]


def _replicates(job: Task, least_tail: float, simulation: Simulation) -> int:
    if simulation.n_resamples is None:
        # Enough to leave at least ten beyond the level.
        wanted = int(10 ** math.ceil(math.log10(10 / least_tail) - 1e-9)) - 1
        # A user's function may be far slower than was guessed.
        ladder = _LADDER[1:] if isinstance(job, OwnTask) else _LADDER
        count = max(simulation.replicates(job, ladder, _SECONDS), wanted)
    else:
        count = simulation.n_resamples
    if (count + 1) * least_tail < 1 - 1e-9 or count > limits.REPLICATES:
        raise InputError(f"a level of {least_tail:g} cannot be reached with {count:,} replicates")
    return count


def judge_of(procedure: Procedure, least_tail: float, simulation: Simulation) -> Judge:
    if procedure.statistic == "homogeneity":
        tabulated = tabulated_quotients(procedure, simulation)
        if tabulated:
            return joint_judge(*tabulated, procedure.sign)
        return _simulated_judge(procedure, least_tail, simulation)
    if procedure.statistic == "combined":
        judge = tabulated_combination(procedure, simulation)
        deep_enough = judge is not None and judge.least_statistic <= least_tail
        return (
            judge if judge and deep_enough else _simulated_judge(procedure, least_tail, simulation)
        )
    null = null_distributions([procedure], least_tail, simulation)[0]
    if isinstance(procedure.statistic, Statistic):
        return Judge(partial(evaluate, procedure.statistic), null, procedure.sign)
    return Judge(partial(_column, procedure.column), null, procedure.sign)


def _simulated_judge(procedure: Procedure, least_tail: float, simulation: Simulation) -> Judge:
    """For a test by the least of several p-values."""
    job = procedure.null_job
    signs = COMBINED_SIGNS if procedure.statistic == "combined" else procedure.sign
    rows = simulation.kept(job, _replicates(job, least_tail, simulation))
    return joint_judge(*simulated_quotients(rows, rows, signs, simulation, job), signs)


def _column(column: int, rows: Floats) -> Floats:
    return rows[:, column]
