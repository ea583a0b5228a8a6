"""The ward's rules. Each is made of the ward's limits of the same name, which bring their own weights."""

from planloom.domains.nurse.rules.counting import Counts, Cover, Requests, Weekends
from planloom.domains.nurse.rules.sharing import Fair, Pairs
from planloom.domains.nurse.rules.stated import OneRowEachDay, OnForms

RULES = (
    OneRowEachDay(),
    Cover("cover", "Each shift has enough people of each team and skill, and not too many"),
    Requests("fixed", "Fixed shifts and days off are kept", "must have"),
    Requests("requests", "Wishes for shifts and days off are granted", "asks for"),
    Counts("eligibility", "A shift goes only to those who have its skill or, if it is on request, ask for it"),
    OnForms("runs", "Runs of a shift, of work and of days off are neither too short nor too long"),
    OnForms("successions", "A shift is followed only by those that may follow it"),
    OnForms("patterns", "Patterns of shifts appear no more and no less often than they should"),
    OnForms("rest", "There is enough rest between two shifts"),
    OnForms("counts", "Numbers of shifts stay within their bounds"),
    OnForms("hours", "Working time stays within its bounds"),
    Weekends("weekends", "The number of weekends worked stays within its bounds"),
    Fair("fairness", "Shifts and hours are shared evenly"),
)
# These are in force only for a ward that gives them something to do, or names them in its rules.
OCCASIONAL_RULES = (
    OnForms("overlap", "Nobody's shifts overlap each other, or run into a day of leave"),
    OnForms("times", "Requests and absences by clock time are kept"),
    OnForms("weekly_rest", "Each week has a long, unbroken rest"),
    Pairs("pairs", "People work together, or apart, as they should"),
    OnForms("prices", "Agency and overtime shifts are few"),
)
