import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")

# A shell's background job ignores Ctrl-C, and so would the commands that the tests interrupt.
if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)

PLAN = [sys.executable, "-c", "from planloom.cli.main import main; main()"]


@pytest.fixture(scope="session")
def reference():
    """The folder with `data`, `judge` and `peer`."""
    if not os.environ.get("PLANLOOM_REFERENCE"):
        pytest.skip("PLANLOOM_REFERENCE does not name the folder of reference inputs")
    return Path(os.environ["PLANLOOM_REFERENCE"]).resolve()


@pytest.fixture(scope="session")
def judge(reference):
    """The outside scorer: `judge(domain, input, plan_csv)` gives {"broken": [...], "metrics": {...}}."""
    sys.path.append(str(reference / "judge"))
    from judge import judge

    return judge


@pytest.fixture
def plan_command(tmp_path):
    """Runs `plan` in `tmp_path`. The outcome has `returncode`, `stdout`, `stderr`, and `json` after `--json`."""

    def run(*arguments, **options):
        done = subprocess.run([*PLAN, *map(str, arguments)], cwd=tmp_path, capture_output=True, text=True, **options)
        assert "Traceback" not in done.stderr, done.stderr
        done.json = json.loads(done.stdout) if "--json" in arguments and done.stdout else None
        return done

    return run
