"""Rolling stock: each operation of each date given to a train unit."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any

from planloom.core import Backend, Domain, Problem, Source, hookimpl
from planloom.domains.stock.backends import BACKENDS
from planloom.domains.stock.encoding import StockModel
from planloom.domains.stock.fleet import Fleet, Unit, Working
from planloom.domains.stock.problem import Circulation
from planloom.domains.stock.reading import read_fleet
from planloom.domains.stock.schedule import Schedule
from planloom.domains.stock.tables import SETTINGS, SHEETS

__all__ = ["Circulation", "Fleet", "Schedule", "StockModel", "Unit", "Working"]


class Stock(Domain):
    name = "stock"
    description = "Each operation of each date given to a train unit"
    example = Path(__file__).with_name("example")
    examples = MappingProxyType({"railway": Path(__file__).with_name("railway_example")})
    sample_rule = Path(__file__).with_name("plugin.py.template")
    sheets = SHEETS
    settings = SETTINGS

    def read(self, source: Source, settings: Mapping[str, Any]) -> Problem:
        return Circulation(read_fleet(source, settings), settings)


@hookimpl
def register_domains() -> Iterable[Domain]:
    return [Stock()]


@hookimpl
def register_backends() -> Iterable[Backend]:
    return BACKENDS
