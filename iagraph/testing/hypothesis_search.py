"""The one place that imports Hypothesis, and the search that runs on it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from tempfile import TemporaryDirectory
from typing import TypeVar

from iagraph.support.extras import needs_extra

with needs_extra("hypothesis", "hypothesis"):
    import hypothesis
    from hypothesis import configuration, reject, strategies
    from hypothesis.errors import Flaky, Unsatisfiable, UnsatisfiedAssumption

from iagraph.support.errors import InputError

__all__ = ["UnsatisfiedAssumption", "allowing_assume", "reject", "smallest_failure", "strategies"]

T = TypeVar("T")


class _Found(Exception):
    pass


@contextmanager
def _storing_elsewhere() -> Iterator[None]:
    """Even without a database, Hypothesis keeps a cache in the current folder."""
    before = vars(configuration).get("__hypothesis_home_directory")
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        configuration.set_hypothesis_home_dir(folder)
        try:
            yield
        finally:
            configuration.set_hypothesis_home_dir(before)


def smallest_failure(
    strategy: strategies.SearchStrategy[T], fails: Callable[[T], bool], max_examples: int, seed: int
) -> T | None:
    """The shrunk example for which `fails` is true, or None. It prints and stores nothing."""
    failures = []

    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=max_examples,
        database=None,
        deadline=None,
        phases=[hypothesis.Phase.generate, hypothesis.Phase.shrink],
        report_multiple_bugs=False,
        suppress_health_check=list(hypothesis.HealthCheck),
        verbosity=hypothesis.Verbosity.quiet,
    )
    @hypothesis.given(strategy)
    def search(example: T) -> None:
        if fails(example):
            failures.append(example)
            raise _Found

    try:
        with _storing_elsewhere():
            search()
    except Unsatisfiable:
        raise InputError("no example fits these bounds and assumptions") from None
    except (_Found, Flaky):  # a failure that comes and goes is a failure all the same
        if not failures:
            raise
        return failures[-1]
    return None


def allowing_assume(task: Callable[[], T]) -> T:
    """Run `task` once, where Hypothesis lets a claim call `assume`."""
    results: list[T] = []
    errors: list[Exception] = []

    def run(_: None) -> bool:
        try:
            results.append(task())
        except Exception as error:  # or Hypothesis would run the task again
            errors.append(error)
        return False

    smallest_failure(strategies.none(), run, max_examples=1, seed=0)
    if errors:
        raise errors[0]
    return results[0]
