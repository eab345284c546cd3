"""Run an experiment's drops on this machine or on a cluster, saving each as it ends."""

from collections.abc import Callable, Generator
from contextlib import closing

from iagraph.experiments.drops import rows_of, tasks_of
from iagraph.experiments.experiment import Experiment
from iagraph.experiments.sweep import Sweep, load_sweep
from iagraph.experiments.sweep_folder import Record, claim, read_records, write_record
from iagraph.formats.containers.safe_files import PathLike
from iagraph.support.arrays import count
from iagraph.support.blas_threads import one_blas_thread
from iagraph.support.errors import InputError
from iagraph.support.extras import needs_extra

_CONNECT_SECONDS = 10

_Records = Generator[Record, None, None]


def simulate(
    experiment: Experiment,
    folder: PathLike,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    retry_failed: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> Sweep:
    """Run what `folder` still lacks, and write `results.csv`, `summary.csv` and `figure.png`.

    The rows are the same for any number of workers and either engine. A drop that raises is
    recorded as failed, and runs again only with `retry_failed`.

    Parameters
    ----------
    jobs : worker processes; by default one a core
    scheduler : the address of a Dask scheduler, to use its workers instead
    progress : is told how many drops are done, and of how many
    """
    if not isinstance(experiment, Experiment):
        raise InputError(
            f"expected an Experiment, such as Experiment.named('snr'), not {experiment!r:.40}"
        )
    workers = -1 if jobs is None else count(jobs, "jobs", low=1, high=4096)
    path, tasks = claim(folder, experiment), tasks_of(experiment)
    done = {x[:2] for x in read_records(path, experiment) if not (retry_failed and x.error)}
    pending, tell = [task for task in tasks if task not in done], progress or (lambda *_: None)
    tell(len(done), len(tasks))
    if pending:
        engine = (
            _here(experiment, pending, workers)
            if scheduler is None
            else _on_dask(experiment, pending, scheduler)
        )
        with closing(engine) as records:
            for number, record in enumerate(records, len(done) + 1):
                write_record(path, record)
                tell(number, len(tasks))
    sweep = load_sweep(path)
    sweep.save(path)
    return sweep


def _run_drop(experiment: Experiment, task: tuple[int, int]) -> Record:
    try:
        with one_blas_thread():
            return Record(*task, rows_of(experiment, *task), None)
    except Exception as error:
        return _failed(task, error)


def _failed(task: tuple[int, int], error: BaseException) -> Record:
    return Record(*task, [], f"{type(error).__name__}: {error}")


def _here(experiment: Experiment, tasks: list[tuple[int, int]], workers: int) -> _Records:
    from concurrent.futures import BrokenExecutor

    from joblib import Parallel, delayed, parallel_config

    try:
        with parallel_config("loky", inner_max_num_threads=1):
            parallel = Parallel(workers, return_as="generator_unordered", batch_size=1)
            yield from parallel(delayed(_run_drop)(experiment, task) for task in tasks)
    except BrokenExecutor:
        raise InputError(
            "a worker died, perhaps for lack of memory; the same command carries on"
        ) from None


def _on_dask(experiment: Experiment, tasks: list[tuple[int, int]], address: str) -> _Records:
    with needs_extra("cluster", "dask[distributed]"):
        from distributed import Client, as_completed
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        futures = {client.submit(_run_drop, experiment, task, pure=False): task for task in tasks}
        for future in as_completed(futures, loop=client.loop):
            lost = future.exception()  # such as a worker that dies on it again and again
            yield future.result() if lost is None else _failed(futures[future], lost)
