"""What-if runs over a grid of settings, seeds and inputs: `sweep` and `plan sweep`."""

import itertools
import json
import logging
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import attrs
from typer import Argument, Exit, Option

from planloom.core import (
    Command,
    InputError,
    PlanloomError,
    Result,
    Search,
    Task,
    changing,
    hookimpl,
    load,
    require_writable,
    save,
    solve,
    write_csv,
)
from planloom.core.storage.folders import require_apart
from planloom.plugins.cluster import run_jobs

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["sweep"]

log = logging.getLogger("planloom")
MOST_RUNS = 10_000


@attrs.frozen
class _Job:
    """The input is read here and travels in the task, so workers need no shared disk."""

    task: Task
    varied: Mapping[str, Any]
    search: Mapping[str, Any]


def sweep(
    domain: str,
    sources: Sequence[Any] = (None,),
    grid: Mapping[str, Sequence[Any]] | None = None,
    *,
    seeds: Iterable[int] = (0,),
    settings: Mapping[str, Any] | None = None,
    objectives: Sequence[str] | None = None,
    out: str | Path | None = None,
    cluster: str | None = None,
    **search: Any,
) -> "pd.DataFrame":
    """A row for each input, combination of the grid's settings and seed. Other keywords are those of `Search`.

    `non_dominated` marks the valid plans that no other plan for the same input beats in one objective without losing
    in another. With `out`, sweep.csv and each plan are written as the runs end. Ctrl-C keeps the runs that are done.
    """
    import pandas as pd

    sources = [sources] if isinstance(sources, str | Path | Mapping) else list(sources)
    grid = {key: [values] if isinstance(values, str) else list(values) for key, values in (grid or {}).items()}
    combinations = [dict(zip(grid, values, strict=True)) for values in itertools.product(*grid.values())]
    seeds = [Search.of({**search, "seed": seed}).seed for seed in seeds]
    if not 0 < (runs := len(sources) * len(combinations) * len(seeds)) <= MOST_RUNS:
        raise InputError(f"the sweep has {runs:,} runs; give between 1 and {MOST_RUNS:,}")
    jobs = []
    for (place, source), varied in itertools.product(enumerate(sources, 1), combinations):
        task = load(
            domain,
            source,
            settings={**(settings or {}), **varied},
            objectives=objectives,
            registry=search.get("registry"),
        )
        task = attrs.evolve(task, origin=f"input {place}") if isinstance(source, Mapping) else task
        jobs += [_Job(task, varied, {**search, "seed": seed}) for seed in seeds]

    inputs = [Path(each) for each in sources if isinstance(each, str | Path)]
    if out is not None:
        require_apart(Path(out), ["sweep.csv", *_earlier_runs(Path(out))], inputs)
    outcomes: dict[int, Result | Exception] = {}
    try:
        for place, outcome in run_jobs(cluster, _run, jobs) if cluster else _run_here(jobs):
            outcomes[place] = outcome
            log.info("Run %d of %d: %s", place + 1, len(jobs), getattr(outcome, "status", outcome))
            if out is not None:
                if len(outcomes) == 1:
                    _clear(Path(out), inputs)
                _write(Path(out), place, outcome, _rows(jobs, outcomes))
    except PlanloomError as error:
        kept = f"\n{len(outcomes)} of {len(jobs)} runs had ended, and are in {out}." if outcomes and out else ""
        raise type(error)(f"{error}{kept}") from None
    except KeyboardInterrupt:
        log.warning("Stopped after %d of %d runs.", len(outcomes), len(jobs))
    return pd.DataFrame(_rows(jobs, outcomes))


def _run(job: _Job) -> Result:
    return solve(job.task, **job.search)


def _run_here(jobs: Sequence[_Job]) -> Iterator[tuple[int, Result]]:
    for place, job in enumerate(jobs):
        yield place, (result := _run(job))
        if result.interrupted:
            raise KeyboardInterrupt


def _rows(jobs: Sequence[_Job], outcomes: Mapping[int, Result | Exception]) -> list[dict[str, Any]]:
    valid = [each for each in outcomes.values() if isinstance(each, Result) and each.valid]
    rows = []
    for place, outcome in sorted(outcomes.items()):
        job = jobs[place]
        row = {"run": place + 1, "input": job.task.origin, **job.varied, "seed": job.search["seed"]}
        if isinstance(outcome, Result):
            row |= {"status": outcome.status, "backend": outcome.backend, "seconds": round(outcome.seconds, 2)}
            row |= {"non_dominated": outcome.valid and not any(_dominates(other, outcome) for other in valid)}
            # A setting and a metric may share a name.
            row |= {f"{name} (metric)" if name in row else name: value for name, value in outcome.metrics.items()}
        else:
            row |= {"status": "error", "non_dominated": False, "error": str(outcome)}
        rows.append(row)
    return rows


def _dominates(first: Result, second: Result) -> bool:
    if first.task.origin != second.task.origin:
        return False
    gains = [
        each.signed(second.metrics[each.name]) - each.signed(first.metrics.get(each.name, 0))
        for each in second.task.objectives
    ]
    return any(gain > 0 for gain in gains) and all(gain >= 0 for gain in gains)


def _earlier_runs(out: Path) -> list[str]:
    return [each.name for each in out.glob("run-[0-9]*")]


def _clear(out: Path, inputs: Iterable[Path]) -> None:
    """An earlier sweep goes to the history, so that its runs are not taken for this one's."""
    with changing(out, inputs=inputs, stale=lambda _: _earlier_runs(out)) as scratch:
        (scratch / "sweep.csv").touch()


def _write(out: Path, place: int, outcome: Result | Exception, rows: Sequence[Mapping[str, Any]]) -> None:
    if isinstance(outcome, Result):
        save(outcome, out / f"run-{place + 1}", ["csv", "json"])
    header = list(dict.fromkeys(name for row in rows for name in row))
    write_csv(out / "sweep.csv", header, ([row.get(name, "") for name in header] for row in rows))


def _pairs(texts: Iterable[str] | None, option: str, example: str) -> dict[str, str]:
    pairs = [text.partition("=") for text in texts or ()]
    if faulty := next((key for key, equals, value in pairs if not (equals and value)), None):
        raise InputError(f"{option} '{faulty}': write it as {example}")
    return {key.strip(): value for key, _, value in pairs}


def sweep_command(
    domain: Annotated[str, Option("--domain", "-d", metavar="NAME", help="The kind of problem.")],
    sources: Annotated[list[Path] | None, Argument(metavar="[INPUT]...", help="Without one, the example.")] = None,
    vary: Annotated[
        list[str] | None, Option(metavar="KEY=A,B,C", help="Values to try for a key of rules.toml.")
    ] = None,
    seeds: Annotated[int, Option(metavar="N", min=1, max=MOST_RUNS, help="Run each with seeds 0 to N-1.")] = 1,
    objective: Annotated[list[str] | None, Option(metavar="NAME[<=TARGET]", help="As for plan run.")] = None,
    settings: Annotated[list[str] | None, Option("--set", metavar="KEY=VALUE", help="The same in all runs.")] = None,
    backend: Annotated[str, Option(metavar="NAME", help="The search method.")] = "auto",
    time_limit: Annotated[float, Option(metavar="SECONDS", help="For each run.")] = 30,
    workers: Annotated[int | None, Option(metavar="N", help="Cores for each run; all, or 1 on a cluster.")] = None,
    cluster: Annotated[str | None, Option(metavar="ADDRESS", help="A Dask cluster, which you must trust.")] = None,
    out: Annotated[Path, Option(metavar="DIR", help="Where to write sweep.csv and the plans.")] = Path("plan-out"),
    as_json: Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")] = False,
) -> None:
    """Run every combination of inputs, settings and seeds, and mark the plans that no other beats."""
    require_writable(out)
    grid = {key: values.split(",") for key, values in _pairs(vary, "--vary", "min_rest=9:00,10:00").items()}
    table = sweep(
        domain,
        sources or [None],
        grid,
        seeds=range(seeds),
        settings=_pairs(settings, "--set", "min_rest=10:00"),
        objectives=objective,
        out=out,
        cluster=cluster,
        backend=backend,
        time_limit=time_limit,
        workers=workers or (1 if cluster else None),
    )
    print(
        json.dumps({"runs": json.loads(table.to_json(orient="records"))}) if as_json else table.to_string(index=False)
    )
    print(f"Written to {out}: sweep.csv, and a folder for each run", file=sys.stderr)
    raise Exit(0 if len(table) and table["non_dominated"].any() else 1)


@hookimpl
def register_commands() -> Iterable[Command]:
    return [Command("sweep", sweep_command, "What-if runs over settings, seeds and inputs")]
