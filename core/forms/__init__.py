"""The few forms that nearly all rules take, on lines of cells. `Rule.forms` yields them."""

from planloom.core.forms.form import Form
from planloom.core.forms.gap import Gap
from planloom.core.forms.lines import Line, Measure
from planloom.core.forms.pattern import Pattern
from planloom.core.forms.runs import Runs
from planloom.core.forms.tables import FormTables, Vocabulary
from planloom.core.forms.total import Tally, Total

__all__ = ["Form", "FormTables", "Gap", "Line", "Measure", "Pattern", "Runs", "Tally", "Total", "Vocabulary"]
