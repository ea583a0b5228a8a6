"""Several machines through Dask: the `cluster` backend, and jobs for sweeps.

Tasks and results travel as pickles, so everyone who can reach the cluster must be trusted.
"""

import logging
import threading
import time
import uuid
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from planloom.core import (
    TEXT,
    Backend,
    Clause,
    InputError,
    PlanloomError,
    Registry,
    Run,
    Setting,
    Task,
    hookimpl,
    solve,
)
from planloom.plugins.auto import Auto

log = logging.getLogger("planloom")
Job = TypeVar("Job")
# How long to wait for the scheduler, for a first worker, and for a new one after the last has died.
CONNECT_SECONDS = 10
POLL_SECONDS = 0.1
# Workers stop this much early, so that their last plans arrive in time.
RETURN_SECONDS = 0.4
# Not the stride between the threads of one search, or two machines would repeat each other's work.
SEED_STRIDE = 15_485_863


class _Deserted(PlanloomError):
    """No worker is left."""


@contextmanager
def _connected(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise PlanloomError("A cluster needs Dask: install Planloom with its extra, pip install '.[cluster]'") from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"cluster '{address}': {error}; give the scheduler's address, such as tcp://HOST:8786"
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=CONNECT_SECONDS)
        except TimeoutError:
            raise InputError(f"cluster '{address}': has no workers; start some with: dask worker {address}") from None
        yield client


def run_jobs(address: str, function: Callable[[Job], Any], jobs: Sequence[Job]) -> Iterator[tuple[int, Any]]:
    """(place, result or exception) for each job as it ends. Dask runs the job of a lost worker again elsewhere."""
    with _connected(address) as client:
        places = {client.submit(function, job, pure=False): place for place, job in enumerate(jobs)}
        for _ in _waiting(client, list(places)):
            for future in [each for each in places if each.done()]:
                try:
                    outcome = future.result(timeout=CONNECT_SECONDS)
                except Exception as error:
                    outcome = error
                yield places.pop(future), outcome


def _waiting(client: Any, futures: Sequence[Any]) -> Iterator[None]:
    """Several times a second, and once more when all are done. Dask alone would wait for ever for a worker."""
    staffed = time.monotonic()
    while not all(future.done() for future in futures):
        time.sleep(POLL_SECONDS)
        yield
        try:
            staffed = time.monotonic() if client.nthreads() else staffed
        except (OSError, AttributeError):
            raise _Deserted("the cluster's scheduler has gone; start it and its workers again") from None
        if time.monotonic() - staffed > CONNECT_SECONDS:
            address = client.scheduler.address
            raise _Deserted(f"cluster '{address}': its last worker has died; start others with: dask worker {address}")
    yield


class Cluster(Backend):
    name = "cluster"
    description = "The auto backend on every worker of a Dask cluster, sharing the best plan"
    settings = (Setting("cluster.address", TEXT, note="The Dask scheduler; --cluster sets this"),)

    def declines(self, task: Task) -> str | None:
        return None if task.settings.get("cluster.address") else "a task without a cluster (give --cluster ADDRESS)"

    def prepare(self, task: Task, registry: Registry) -> None:
        with _connected(task.settings["cluster.address"]) as client:
            futures = [
                client.submit(_prepare, task, workers=[each], allow_other_workers=True, pure=False)
                for each in client.nthreads()
            ]
            for _ in _waiting(client, futures):
                pass

    def search(self, run: Run) -> None:
        with _connected(run.task.settings["cluster.address"]) as client:
            from distributed import Queue, Variable

            channel = uuid.uuid4().hex
            reports, orders = Queue(channel, client=client), Variable(channel, client=client)

            def publish(seconds: float) -> None:
                orders.set({"seconds": seconds, "rows": (best := run.best) and best.plan.rows})

            publish(run.remaining())
            futures = [
                client.submit(
                    _work,
                    run.task,
                    channel,
                    run.seed,
                    lane,
                    min(cores, run.workers),
                    run.iterations,
                    workers=[worker],
                    allow_other_workers=True,
                    pure=False,
                )
                for lane, (worker, cores) in enumerate(client.nthreads().items())
            ]
            try:
                for _ in _waiting(client, futures):
                    _receive(run, reports)
                    if run.should_stop():
                        break
                    publish(run.remaining())
            except _Deserted as error:
                if run.best is None:
                    raise
                log.warning("The search ends early, with the best plan so far: %s", error)
                return
            publish(0.0)
            _receive(run, reports)
            failures = [future.exception() for future in futures if future.status == "error"]
            if len(failures) == len(futures):
                raise PlanloomError(f"Every worker failed; each needs the same Planloom and plugins. {failures[0]!r}")


def _receive(run: Run, reports: Any) -> None:
    for report in reports.get(batch=True):
        if report["rows"] is not None:
            run.branch(report["backend"]).offer(run.task.problem.plan(map(tuple, report["rows"])))
        for name, bound in report["bounds"].items():
            run.prove_bound(name, bound)
        if report["conflict"] is not None:
            run.prove_infeasible([Clause(*each) for each in report["conflict"]])


def _prepare(task: Task) -> None:
    solve(task, time_limit=0)


def _work(task: Task, channel: str, seed: int, lane: int, cores: int, iterations: int | None) -> None:
    """One worker's part. It may start late, after another worker was lost, so it asks how much time is left."""
    from distributed import Queue, Variable, get_client

    reports, orders = Queue(channel, client=get_client()), Variable(channel, client=get_client())
    seconds = orders.get()["seconds"] - RETURN_SECONDS
    if seconds > 0:
        registry = Registry(_Relay(lane, reports, orders))
        result = solve(
            task,
            backend=_Relay.name,
            time_limit=seconds,
            seed=(seed + SEED_STRIDE * lane) % 2**31,
            workers=cores,
            iterations=iterations,
            registry=registry,
        )
        conflict = result.explanation and [(each.rule, each.message) for each in result.explanation.conflict]
        rows, bounds = result.plan.rows or None, dict(result.bounds)
        reports.put({"rows": rows, "backend": result.backend, "bounds": bounds, "conflict": conflict})


class _Relay(Backend):
    """`auto`, with its best plan sent out and the cluster's best plan taken in."""

    name = "relay"

    def __init__(self, lane: int, reports: Any, orders: Any) -> None:
        self._auto, self._reports, self._orders = Auto(lane), reports, orders

    @hookimpl
    def register_backends(self) -> Iterable[Backend]:
        return [self]

    def search(self, run: Run) -> None:
        lanes = threading.Thread(target=self._auto.search, args=(run,), name="planloom-lanes", daemon=True)
        lanes.start()
        sent = received = None
        while lanes.is_alive():
            lanes.join(POLL_SECONDS)
            if (best := run.best) is not sent and best is not None and best.backend != self.name:
                sent = best
                self._reports.put({"rows": best.plan.rows, "backend": best.backend, "bounds": {}, "conflict": None})
            order = self._orders.get()
            if not order["seconds"]:
                run.finish()
            # With an iteration limit, a worker's course must not depend on when the others report.
            elif run.iterations is None and order["rows"] and order["rows"] != received:
                received = order["rows"]
                run.offer(run.task.problem.plan(map(tuple, received)))


@hookimpl
def register_backends() -> Iterable[Backend]:
    return [Cluster()]
