"""The installed plugins and what they provide."""

from __future__ import annotations

import functools
import logging
import threading
from collections.abc import Iterable
from importlib import metadata
from typing import Any

import attrs
import pluggy

from planloom.core.errors import InputError, PlanloomError, suggest
from planloom.core.registry.hooks import API_VERSION, PROJECT, Command, Hooks, Writer
from planloom.core.rules.domain import Domain
from planloom.core.rules.metrics import Metric
from planloom.core.rules.rule import Rule
from planloom.core.search.backend import Backend

log = logging.getLogger(PROJECT)

DOMAINS = f"{PROJECT}.domains"
KINDS: dict[str, type] = {
    "domain": Domain,
    "backend": Backend,
    "rule": Rule,
    "metric": Metric,
    "writer": Writer,
    "command": Command,
}


@attrs.frozen
class Provided:
    """One thing that a plugin adds. `domain` is "" when it serves every domain."""

    kind: str
    name: str
    domain: str
    package: str
    thing: Any


class Registry:
    """Everything from the `planloom` entry points, and from any extra plugin modules or objects.

    An entry point in the group `planloom.domains` is named after the one domain that it serves, and is imported only
    when that may be wanted. A plugin that fails is named in a warning and in `failures`; the others still work.
    """

    def __init__(self, *plugins: object, installed: bool = True) -> None:
        self._provided: list[Provided] = []
        self.failures: list[str] = []
        self._manager, self._lock = pluggy.PluginManager(PROJECT), threading.RLock()
        self._manager.add_hookspecs(Hooks)
        self._waiting: list[tuple[str, metadata.EntryPoint]] = []
        known = metadata.entry_points() if installed else None
        points = [point for group in (PROJECT, DOMAINS) for point in known.select(group=group)] if known else []
        packages = {dist: dist.name for dist in {point.dist for point in points} if dist}
        named = [(packages[point.dist] if point.dist else point.module, point) for point in points]
        # Built-ins come first, so that they win a clash of names.
        for package, point in sorted(
            named, key=lambda each: (each[0] != PROJECT, each[0], each[1].group, each[1].name)
        ):
            if point.group == DOMAINS:
                self._waiting.append((package, point))
            else:
                self._load(package, point)
        for plugin in plugins:
            self.add(plugin, getattr(plugin, "__name__", type(plugin).__name__))
        if installed:
            self._name_strays()

    @property
    def provided(self) -> list[Provided]:
        self._wake("")
        return self._provided

    def _wake(self, domain: str) -> None:
        """Import the plugins of a domain, or of all."""
        with self._lock:
            waiting, self._waiting = self._waiting, []
            try:
                for each in [each for each in waiting if domain in ("", each[1].name)]:
                    self._load(*each)
                    waiting.remove(each)
            finally:
                self._waiting = waiting

    def _load(self, package: str, point: metadata.EntryPoint) -> None:
        try:
            self.add(point.load(), package)
        except (Exception, SystemExit) as error:
            reason = str(error) if isinstance(error, PlanloomError) else f"{type(error).__name__}: {error}"
            self._fail(f"The plugin '{point.name}' of package {package} was left out. {reason}")

    def _name_strays(self) -> None:
        """What is meant for a domain that is not there would never be used."""
        domains = [each.name for each in self._provided if each.kind == "domain"]
        domains += [point.name for _, point in self._waiting]
        for each in self._provided:
            if each.domain and each.domain not in domains:
                self._fail(
                    f"The {each.kind} '{each.name}' of package {each.package} is for the domain '{each.domain}', "
                    f"which is not installed; {suggest(each.domain, domains)}"
                )

    def add(self, plugin: object, package: str) -> None:
        wanted = getattr(plugin, "PLANLOOM_API", API_VERSION)
        if wanted != API_VERSION:
            raise PlanloomError(
                f"It was written for plugin API {wanted}, and this Planloom has API {API_VERSION}; "
                "install versions of the two that match."
            )
        self._manager.register(plugin)
        if not self._manager.get_hookcallers(plugin):
            self._fail(f"A plugin of package {package} provides nothing: mark its register_ functions with @hookimpl.")
        try:
            self._manager.check_pending()
            offered = [entry for kind in KINDS for entry in self._offered(plugin, kind, package)]
        except Exception:
            self._manager.unregister(plugin)
            raise
        for entry in offered:
            rival = next((each for each in self._serving(entry.kind, entry.domain) if each.name == entry.name), None)
            if rival is None:
                self._provided.append(entry)
            else:
                self._fail(
                    f"The {entry.kind} '{entry.name}' of package {package} was left out: package {rival.package} "
                    "has one of that name. Rename it, or uninstall one of the two."
                )

    def _offered(self, plugin: object, kind: str, package: str) -> Iterable[Provided]:
        hook = f"register_{kind}s"
        others = [each for each in self._manager.get_plugins() if each is not plugin]
        for things in self._manager.subset_hook_caller(hook, others)():
            for thing in things:
                if not isinstance(thing, KINDS[kind]):
                    raise PlanloomError(f"{hook} gave {thing!r}; return instances of {KINDS[kind].__name__}.")
                found: Any = thing
                yield Provided(kind, found.name, getattr(found, "domain", ""), package, found)

    def _fail(self, message: str) -> None:
        self.failures.append(message)
        log.warning(message)

    def _serving(self, kind: str, domain: str) -> list[Provided]:
        self._wake(domain)
        return [each for each in self._provided if each.kind == kind and (not domain or each.domain in ("", domain))]

    def all(self, kind: str, domain: str = "") -> list[Any]:
        """Every thing of a kind, such as "backend", that serves the domain."""
        return [each.thing for each in self._serving(kind, domain)]

    def one(self, kind: str, name: str, domain: str = "") -> Any:
        things = {each.name: each.thing for each in self._serving(kind, domain)}
        if name not in things:
            where = f" for {domain}" if domain else ""
            raise InputError(f"there is no {kind} '{name}'{where}; {suggest(name, things)}")
        return things[name]

    def domain(self, name: str) -> Domain:
        known = [each.thing for each in self._serving("domain", name) if each.name == name]
        domain: Domain = known[0] if known else self.one("domain", name)
        return domain

    def backend(self, name: str, domain: str) -> Backend:
        backend: Backend = self.one("backend", name, domain)
        return backend


@functools.cache
def default_registry() -> Registry:
    """The installed plugins, loaded once, for callers that pass no registry of their own."""
    return Registry()
