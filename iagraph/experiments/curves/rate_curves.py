"""`rate_curves`: run each scheme on every draw, on all cores, and keep only running sums."""

import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from iagraph.experiments.curves.draws import Draws, estimated
from iagraph.experiments.curves.result import RateCurves
from iagraph.experiments.curves.schemes import BASELINES, solver_rates
from iagraph.experiments.sweep_folder import Record, claim, read_record, write_record
from iagraph.experiments.workers import Task, results
from iagraph.formats.containers.safe_files import PathLike
from iagraph.model.channels import with_stack
from iagraph.solvers.loop import Solver
from iagraph.solvers.problem import Problem, stream_network
from iagraph.solvers.solve import SOLVERS
from iagraph.support.arrays import Floats, Ints, Seed, count, frozen, generator, real, reals
from iagraph.support.blas_threads import one_blas_thread
from iagraph.support.errors import InputError, unknown

_COMPILED = "max-sinr", "min-leakage", "wmmse"
_TASKS, _LARGEST_TASK = 16, 25  # at least so many tasks, of at most so many draws
_FEW_DRAWS = 40  # for which starting processes does not pay


@dataclass(frozen=True, eq=False)
class _Plan:
    schemes: dict[str, Solver | None]
    streams: Ints
    snr_db: Floats
    amplitudes: Floats
    estimation_error: float
    starts: int
    seed: int


def rate_curves(
    H: Any,
    streams: ArrayLike | None = None,
    solvers: Sequence[str | Solver] = ("max-sinr",),
    snr_db: ArrayLike = (0, 10, 20),
    max_iterations: int | None = None,
    starts: int = 1,
    rng: Seed = None,
    *,
    draws: int | None = None,
    powers_db: ArrayLike = 0,
    estimation_error: float = 0.0,
    folder: PathLike | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> RateCurves:
    """The mean sum rate against SNR. The channels are used as they are, with no cut at the noise.

    Parameters
    ----------
    H : an array `[draw, rx, tx, rx_ant, tx_ant]`, a list of `Channels`, or a network to draw for
    streams : a number, or one a pair; by default the network's
    solvers : those of `solve`, and the baselines "tdma" (the pairs take turns), "selfish" (each
        sends on its strongest modes) and "isotropic" (each sends in random directions)
    max_iterations, starts : for each solver, draw and SNR
    draws : how many; 100 for a network, and otherwise all that there are
    powers_db : each transmitter's power, above that which `snr_db` stands for
    estimation_error : filters are designed on an estimate and rated on the truth. This is the
        power of the error, as a part of each link's mean power.
    folder : keeps the draws that have ended, so that the same call with the same seed carries on
    jobs, scheduler : workers on this machine, by default one a core; or a Dask scheduler's address
    progress : is told how many draws are done, and of how many

    Examples
    --------
    >>> import iagraph as ia
    >>> network = ia.Network.parse("(2x2,1)^3")
    >>> curves = ia.rate_curves(network, solvers=["closed-form"], snr_db=[50, 60], draws=5, rng=0)
    >>> round(curves.slope["closed-form"], 1)
    3.0
    """
    source = Draws.of(H, draws)
    first = source.draw(0, np.random.default_rng(0))
    if streams is None and source.network is None:
        raise InputError("channels do not say how many streams there are; give streams")
    points = reals(np.atleast_1d(snr_db), "snr_db", np.size(snr_db), low=-1000, high=1000)
    if not 0 < len(points) == len(set(points.tolist())):
        raise InputError("snr_db must list at least one SNR, and none twice")
    plan = _Plan(
        _schemes(solvers, max_iterations),
        stream_network(
            first, getattr(source.network, "streams", 0) if streams is None else streams
        ).streams,
        points,
        10 ** (reals(powers_db, "powers_db", first.num_tx, low=-300, high=300) / 20),
        real(estimation_error, "estimation_error", low=0),
        count(starts, "starts", low=1),
        int(generator(rng).integers(2**62)),
    )
    jobs = None if jobs is None else count(jobs, "jobs", low=1, high=4096)
    path = None if folder is None else claim(folder, _described(plan, source), "curves")

    # Exact sums do not depend on the order in which the tasks end.
    sums, done = np.zeros((2, len(plan.schemes), len(points)), object), 0
    size, tell = min(-(-source.size // _TASKS), _LARGEST_TASK), progress or (lambda *_: None)

    def add(record: Record) -> None:
        nonlocal done
        rates = np.vectorize(Fraction)([row["rates"] for row in record.rows])
        sums[:] += rates.sum(axis=0), (rates * rates).sum(axis=0)
        tell(done := done + len(rates), source.size)

    def tasks(starts: Any) -> Iterator[Task]:
        return ((_run, plan, source.part(k, min(k + size, source.size)), k) for k in starts)

    pending = []
    for start in range(0, source.size, size):
        saved = None if path is None else read_record(path, start, 0)
        pending.append(start) if saved is None else add(saved)
    threads = source.size <= _FEW_DRAWS or all(x in (*_COMPILED, *BASELINES) for x in plan.schemes)
    with (
        one_blas_thread(),
        closing(results(tasks(pending), jobs, scheduler, threads=threads)) as records,
    ):
        for record in records:
            if path is not None:
                write_record(path, record)
            add(record)
    return _summary(plan, sums, source.size)


def _schemes(
    solvers: Sequence[str | Solver], max_iterations: int | None
) -> dict[str, Solver | None]:
    schemes: dict[str, Solver | None] = {}
    for given in [solvers] if isinstance(solvers, str | Solver) else solvers:
        if not isinstance(given, Solver) and given not in (*SOLVERS, *BASELINES):
            raise unknown("solver or baseline", given, (*SOLVERS, *BASELINES))
        solver = given if isinstance(given, Solver) else SOLVERS.get(given)
        if solver is not None and max_iterations is not None:
            solver = replace(solver, max_iterations=count(max_iterations, "max_iterations"))
        schemes[getattr(given, "name", str(given))] = solver
    if not schemes:
        raise InputError("solvers must name at least one solver or baseline")
    return schemes


def _described(plan: _Plan, source: Draws) -> dict[str, Any]:
    plain = {key: np.asarray(x).tolist() for key, x in vars(plan).items() if key != "schemes"}
    schemes = [[name, x and x.max_iterations] for name, x in plan.schemes.items()]
    return plain | {"schemes": schemes, "draws": source.size, "channels": source.fingerprint()}


def _run(plan: _Plan, source: Draws, first: int) -> Record:
    rows = []
    with one_blas_thread():
        for index in range(source.size):
            rng = np.random.default_rng([plan.seed, first + index])
            truth = source.draw(index, rng)
            if truth.num_tx != len(plan.amplitudes):
                raise InputError(f"draw {first + index} has other nodes than the first")
            known = truth = with_stack(
                truth, truth.stack * plan.amplitudes[truth.nonzero.tx, None, None]
            )
            if plan.estimation_error:
                known = estimated(truth, plan.estimation_error, rng)
            problem, rates = Problem.build(known, plan.streams, cut=known), []
            for name, solver in plan.schemes.items():  # each is seeded apart from the others
                rng = np.random.default_rng([plan.seed, first + index, zlib.crc32(name.encode())])
                if solver is None:
                    rates.append(BASELINES[name](problem, truth, plan.snr_db, rng))
                else:
                    rates.append(
                        solver_rates(solver, problem, truth, plan.snr_db, plan.starts, rng)
                    )
            rows.append({"rates": (np.array(rates) / truth.extension.slots).tolist()})
    return Record(first, 0, rows, None)


def _summary(plan: _Plan, sums: Any, draws: int) -> RateCurves:
    from scipy.special import stdtrit

    variance = ((sums[1] - sums[0] ** 2 / draws) / max(draws - 1, 1)).astype(float)
    half = stdtrit(draws - 1, 0.975) * np.sqrt(variance / draws) if draws > 1 else variance * np.nan
    mean, interval = (
        dict(zip(plan.schemes, frozen(x), strict=True))
        for x in ((sums[0] / draws).astype(float), half)
    )
    return RateCurves(frozen(plan.snr_db), mean, interval, draws)
