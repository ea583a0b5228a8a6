"""Planloom's public API. Importing it loads no solver."""

from planloom.core.cores import usable_cores
from planloom.core.errors import Declined, Fault, InputError, ModelError, PlanloomError, Stopped, suggest
from planloom.core.forms.lines import Line
from planloom.core.model.arrays import VarArray, array
from planloom.core.model.constraints import AllDifferent, Automaton, Circuit, Element, Predicate, Table, tabulate
from planloom.core.model.counting import Cardinality, Inverse, count, count_distinct
from planloom.core.model.definitions import AtLeast, Maximum, Product, Quotient
from planloom.core.model.encoding import Encoding
from planloom.core.model.expressions import Codes, Constraint, Expression, Linear, Literal, Sum, Var, between, total
from planloom.core.model.graph import ConstraintGraph
from planloom.core.model.model import Goal, Model
from planloom.core.model.scheduling import Cumulative, Interval, NoOverlap
from planloom.core.pipelines.pipeline import Pipeline, PipelineResult, read_pipeline
from planloom.core.pipelines.stages import Stage
from planloom.core.planning.loading import declared_settings, load, read_claims, read_plan
from planloom.core.planning.repairing import Repair, repair
from planloom.core.planning.saving import save
from planloom.core.planning.solving import Search, check, explain, solve
from planloom.core.planning.standalone import Solution, all_solutions, minimal_conflict, nearest_solution, solve_model
from planloom.core.plans.plan import Plan, Row
from planloom.core.plans.views import Bar, Cell, Grid, GridRow, Timeline, Track, View, cells_of, palette
from planloom.core.registry.hooks import Command, Writer, hookimpl
from planloom.core.registry.registry import Registry, default_registry
from planloom.core.rules.acts import Act, ActField, Effect
from planloom.core.rules.claims import Claim, Pattern, claim_text
from planloom.core.rules.domain import Domain
from planloom.core.rules.evaluation import Evaluation, evaluate
from planloom.core.rules.formulation import Formulation
from planloom.core.rules.metrics import CHANGES, Metric, Objective
from planloom.core.rules.remainder import Remainder
from planloom.core.rules.rule import Clause, Requirement, Rule, Unstated, Violation
from planloom.core.rules.task import Problem, Task, Turn
from planloom.core.search.backend import Backend, Oracle
from planloom.core.search.driver import Aim, Driver, Searcher, drive
from planloom.core.search.result import Explanation, HandEdit, Result, RuleTotal, Step
from planloom.core.search.run import Found, Run
from planloom.core.search.screening import Screen
from planloom.core.search.wording import conflict_lines, conflict_sentence
from planloom.core.storage.files import replacing, require_writable, write_csv, write_text
from planloom.core.storage.folders import changing, importing
from planloom.core.tables.archives import Archive, open_zip
from planloom.core.tables.dates import possible_dates
from planloom.core.tables.decoding import decode_text, read_bytes, read_text
from planloom.core.tables.documents import Document
from planloom.core.tables.imprint import IMPRINT_SHEET, Imprint, SheetImprint, is_editable
from planloom.core.tables.kinds import DATE, TEXT, TIME, YES_NO, Kind, clock, integer, list_of, number, one_of
from planloom.core.tables.limits import require_at_most
from planloom.core.tables.notices import Notice, Reading, count_rows, note, noticing, warn
from planloom.core.tables.opening import open_source, parse_table, read_table
from planloom.core.tables.records import Record, Records
from planloom.core.tables.schema import Column, Setting, Sheet
from planloom.core.tables.single_file import Numbers, only_file
from planloom.core.tables.source import Source

__all__ = [
    "CHANGES",
    "DATE",
    "IMPRINT_SHEET",
    "TEXT",
    "TIME",
    "YES_NO",
    "Act",
    "ActField",
    "Aim",
    "AllDifferent",
    "Archive",
    "AtLeast",
    "Automaton",
    "Backend",
    "Bar",
    "Cardinality",
    "Cell",
    "Circuit",
    "Claim",
    "Clause",
    "Codes",
    "Column",
    "Command",
    "Constraint",
    "ConstraintGraph",
    "Cumulative",
    "Declined",
    "Document",
    "Domain",
    "Driver",
    "Effect",
    "Element",
    "Encoding",
    "Evaluation",
    "Explanation",
    "Expression",
    "Fault",
    "Formulation",
    "Found",
    "Goal",
    "Grid",
    "GridRow",
    "HandEdit",
    "Imprint",
    "InputError",
    "Interval",
    "Inverse",
    "Kind",
    "Line",
    "Linear",
    "Literal",
    "Maximum",
    "Metric",
    "Model",
    "ModelError",
    "NoOverlap",
    "Notice",
    "Numbers",
    "Objective",
    "Oracle",
    "Pattern",
    "Pipeline",
    "PipelineResult",
    "Plan",
    "PlanloomError",
    "Predicate",
    "Problem",
    "Product",
    "Quotient",
    "Reading",
    "Record",
    "Records",
    "Registry",
    "Remainder",
    "Repair",
    "Requirement",
    "Result",
    "Row",
    "Rule",
    "RuleTotal",
    "Run",
    "Screen",
    "Search",
    "Searcher",
    "Setting",
    "Sheet",
    "SheetImprint",
    "Solution",
    "Source",
    "Stage",
    "Step",
    "Stopped",
    "Sum",
    "Table",
    "Task",
    "Timeline",
    "Track",
    "Turn",
    "Unstated",
    "Var",
    "VarArray",
    "View",
    "Violation",
    "Writer",
    "all_solutions",
    "array",
    "between",
    "cells_of",
    "changing",
    "check",
    "claim_text",
    "clock",
    "conflict_lines",
    "conflict_sentence",
    "count",
    "count_distinct",
    "count_rows",
    "declared_settings",
    "decode_text",
    "default_registry",
    "drive",
    "evaluate",
    "explain",
    "hookimpl",
    "importing",
    "integer",
    "is_editable",
    "list_of",
    "load",
    "minimal_conflict",
    "nearest_solution",
    "note",
    "noticing",
    "number",
    "one_of",
    "only_file",
    "open_source",
    "open_zip",
    "palette",
    "parse_table",
    "possible_dates",
    "read_bytes",
    "read_claims",
    "read_pipeline",
    "read_plan",
    "read_table",
    "read_text",
    "repair",
    "replacing",
    "require_at_most",
    "require_writable",
    "save",
    "solve",
    "solve_model",
    "suggest",
    "tabulate",
    "total",
    "usable_cores",
    "warn",
    "write_csv",
    "write_text",
]
