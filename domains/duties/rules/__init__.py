"""The rules of a plan of duties."""

from planloom.domains.duties.rules.duty import Base, Connection, DutyRule
from planloom.domains.duties.rules.limits import LIMITS, MealBreak
from planloom.domains.duties.rules.plan import Cover, KindCaps, KnownTrips, MaxDuties
from planloom.domains.duties.rules.roles import KnowsTheWay, MaxDriving, NoRides, RoleRule

__all__ = [
    "LIMITS",
    "RULES",
    "Base",
    "Connection",
    "Cover",
    "DutyRule",
    "KindCaps",
    "KnowsTheWay",
    "MaxDriving",
    "MaxDuties",
    "MealBreak",
    "NoRides",
    "RoleRule",
]

RULES = (
    KnownTrips(),
    Cover(),
    Base(),
    Connection(),
    *LIMITS,
    MaxDuties(),
    KindCaps(),
    MaxDriving(),
    KnowsTheWay(),
    NoRides(),
)
