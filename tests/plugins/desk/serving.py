import re
import signal
import subprocess
from contextlib import contextmanager

from tests.conftest import PLAN


@contextmanager
def serving(folder, *arguments, ending=signal.SIGINT):
    """Runs `plan serve` with its work in the folder, and gives the address that it prints."""
    command = [*PLAN, "serve", "--no-browser", "--no-warm-up", "--port", "0", "--work", folder, *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as server:
        try:
            address = re.search(r"http://\S+", server.stdout.readline())
            assert address, server.stderr.read()
            yield address[0]
        finally:
            server.send_signal(ending)
            errors = server.communicate(timeout=60)[1]
    assert "Traceback" not in errors, errors
    assert ending != signal.SIGINT or server.returncode == 0
