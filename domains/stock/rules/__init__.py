"""The rules of a rolling stock plan."""

from planloom.domains.stock.rules.inspections import InspectionKm, Inspections, Workshop
from planloom.domains.stock.rules.paths import (
    Connection,
    Cover,
    Distance,
    EndPlace,
    MaxOperationsPerDay,
    MaxSpareDays,
    Restrictions,
    Rows,
    UnitType,
)
from planloom.domains.stock.rules.shared import Coupling, Cyclic, Stabling

RULES = (
    Rows(),
    Connection(),
    Cover(),
    Restrictions(),
    EndPlace(),
    MaxSpareDays(),
    MaxOperationsPerDay(),
    Distance("min_km", -1),
    Distance("max_km", 1),
    Inspections(),
    InspectionKm(),
    UnitType(),
    Workshop(),
    Coupling(),
    Stabling(),
    Cyclic(),
)
