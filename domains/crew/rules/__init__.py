"""The built-in rules of a depot."""

from planloom.domains.crew.cycles import OneRowEachDay
from planloom.domains.crew.rules import days, rests
from planloom.domains.crew.rules.tables import TableRule

RULES = (
    OneRowEachDay(),
    days.Cover(),
    days.DaysOff(),
    days.Overnight(),
    rests.MinRest(),
    rests.MinBreak(),
    days.LongestRun("max_work_days", "The longest run of days that are not OFF", off=False),
    days.LongestRun("max_days_off", "The longest run of OFF days", off=True),
    rests.EarliestAfterOff(),
    days.MaxNights(),
    rests.RestAfterNights(),
    days.MaxNightShare(),
    days.Licence(),
    days.SpreadTags(),
    rests.MaxDayGap(),
)
# These exist where the input names them, or has their table.
OPTIONAL_RULES = (
    rests.MaxStartChange(),
    days.SameDuty(),
    TableRule("hours", "Working time, as the table of hours bounds it"),
    TableRule("counts", "Numbers of duties and days off, as the table of counts bounds them"),
    TableRule("runs", "Days in a row, as the table of runs bounds them"),
    TableRule("patterns", "Sequences of days, as the table of patterns forbids or asks for them"),
)
