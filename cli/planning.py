"""The commands that make or score a plan: run, check, repair and explain."""

import contextlib
import json
import sys
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NoReturn

import attrs
import typer

from planloom import core
from planloom.cli import options
from planloom.core.planning.loading import read_given
from planloom.core.planning.repairing import Repair
from planloom.core.planning.saving import Outputs
from planloom.core.storage.signals import uninterrupted

EXIT_CODES = {"optimal": 0, "feasible": 0, "violated": 1, "unknown": 1, "infeasible": 3}
DEFAULT_OUT = Path("plan-out")


def run(
    domain: options.Domain,
    source: options.OptionalInput = None,
    backend: options.Backend = "auto",
    time_limit: options.TimeLimit = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    iterations: options.Iterations = None,
    objectives: options.Objectives = None,
    claims: options.Claims = None,
    claims_file: options.ClaimsFile = None,
    pipeline: options.Pipeline = None,
    cluster: options.Cluster = None,
    settings: options.Settings = None,
    out: options.Out = DEFAULT_OUT,
    formats: options.Formats = None,
    as_json: options.Json = False,
    strict: options.Strict = False,
) -> None:
    """Make a plan."""
    job = _Job(domain, source, settings, objectives, out, formats, as_json, strict, cluster)
    task = job.task.with_claims(_claim_texts(claims, claims_file))
    job.solve(task, pipeline, time_limit, backend=backend, seed=seed, workers=workers, iterations=iterations)


def check(
    domain: options.Domain,
    source: options.Input,
    plan: options.PlanFile,
    claims: options.Claims = None,
    claims_file: options.ClaimsFile = None,
    settings: options.Settings = None,
    out: options.OptionalOut = None,
    formats: options.Formats = None,
    as_json: options.Json = False,
    strict: options.Strict = False,
) -> None:
    """Score a plan, also one edited by hand."""
    job = _Job(domain, source, settings, None, out, formats, as_json, strict)
    task, given, _ = read_given(job.task, plan)
    job.finish(core.check(task.with_claims(_claim_texts(claims, claims_file), given), given))


def repair(
    domain: options.Domain,
    source: options.Input,
    plan: options.PlanFile,
    claims: options.Claims = None,
    claims_file: options.ClaimsFile = None,
    backend: options.Backend = "auto",
    time_limit: options.TimeLimit = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    iterations: options.Iterations = None,
    objectives: options.Objectives = None,
    pipeline: options.Pipeline = None,
    cluster: options.Cluster = None,
    settings: options.Settings = None,
    out: options.Out = DEFAULT_OUT,
    formats: options.Formats = None,
    as_json: options.Json = False,
    strict: options.Strict = False,
    keep_edits: options.KeepEdits = True,
) -> None:
    """Change a plan as little as possible to meet the rules and your claims."""
    job = _Job(domain, source, settings, None, out, formats, as_json, strict, cluster)
    wanted = Repair.of(job.task, plan, _claim_texts(claims, claims_file), keep_edits=keep_edits)
    wanted = attrs.evolve(wanted, task=wanted.task.with_objectives(objectives)) if objectives else wanted
    job.solve(wanted, pipeline, time_limit, backend=backend, seed=seed, workers=workers, iterations=iterations)


def explain(
    domain: options.Domain,
    source: options.OptionalInput = None,
    claims: options.Claims = None,
    claims_file: options.ClaimsFile = None,
    backend: options.Backend = "auto",
    time_limit: options.TimeLimit = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    settings: options.Settings = None,
    out: options.OptionalOut = None,
    formats: options.Formats = None,
    as_json: options.Json = False,
    strict: options.Strict = False,
) -> None:
    """Say why no plan exists, and what to give up."""
    job = _Job(domain, source, settings, None, out, formats, as_json, strict)
    task = attrs.evolve(job.task.with_claims(_claim_texts(claims, claims_file)), objectives=())
    job.solve(task, None, time_limit, draw=False, backend=backend, seed=seed, workers=workers)


def _claim_texts(claims: Iterable[str] | None, path: Path | None) -> list[str]:
    return [*(core.read_claims(path) if path else ()), *(claims or ())]


class _Job:
    """What the four commands share: reading the input, searching, and handing the result over."""

    def __init__(
        self,
        domain: str,
        source: Path | None,
        settings: list[str] | None,
        objectives: list[str] | None,
        out: Path | None,
        formats: str | None,
        as_json: bool,
        strict: bool,
        cluster: str | None = None,
    ) -> None:
        self._began, self._out, self._as_json = time.monotonic(), out, as_json
        self._cluster = cluster
        overrides = options.key_values(settings) | ({"cluster.address": cluster} if cluster else {})
        overrides |= {"strict": "yes"} if strict else {}
        self.task = core.load(domain, source, settings=overrides, objectives=objectives)
        names = None if formats is None else [name.strip() for name in formats.split(",") if name.strip()]
        self._outputs = None if out is None else Outputs(self.task, out, names)
        if out is not None:
            core.require_writable(out)
        for name in names or ():
            core.default_registry().one("writer", name, domain)

    def solve(
        self,
        work: core.Task | Repair,
        pipeline: Path | None,
        time_limit: float | None,
        draw: bool = True,
        **search: Any,
    ) -> None:
        from planloom.cli.progress import showing_progress

        task = work.with_edits if isinstance(work, Repair) else work
        stages = core.read_pipeline(pipeline) if pipeline else None
        if self._cluster:
            if search["backend"] != "auto":
                raise core.InputError(f"--cluster runs the auto backend; leave out --backend {search['backend']}")
            search["backend"] = "cluster"
        # A pipeline's stages have budgets of their own, unless the user limits the whole.
        if stages is None or time_limit is not None:
            limit = (core.Search() if time_limit is None else core.Search(time_limit=time_limit)).time_limit
            search["time_limit"] = max(0.0, limit - (time.monotonic() - self._began))
        search["on_interim"] = self._outputs and self._outputs.save_interim
        with showing_progress(task) as search["on_progress"]:
            if stages is None:
                result = work.solve(**search) if isinstance(work, Repair) else core.solve(task, **search)
            else:
                result = stages.run(task, folder=self._out / "stages" if self._out else None, **search).result
        self.finish(result, draw)

    def _save(self, result: core.Result) -> list[Path]:
        paths: list[Path] = []
        if self._outputs and self._outputs.holds_plan and result.interrupted and result.status == "unknown":
            print(f"{self._out} is as it was.", file=sys.stderr)
        elif self._outputs:
            # A second Ctrl-C must not lose what the first one kept.
            with contextlib.suppress(KeyboardInterrupt), uninterrupted():
                paths = self._outputs.save(result)
        return paths

    def finish(self, result: core.Result, draw: bool = True) -> NoReturn:
        paths = self._save(result)
        if self._as_json:
            print(json.dumps(result.to_dict(), indent=1))
        else:
            from planloom.cli.printing import print_result

            print_result(result, draw)
        if paths:
            names = dict.fromkeys(path.relative_to(self._out or "").parts[0] for path in paths)
            print(f"Written to {self._out}: {', '.join(names)}", file=sys.stderr)
        raise typer.Exit(EXIT_CODES[result.status])
