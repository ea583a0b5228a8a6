import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright

OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@contextmanager
def browsing(**options):
    """A browser tab. Script errors, breaches of the security policy and requests to other hosts fail the test."""
    if not (chromium := shutil.which("chromium")):
        pytest.skip("chromium is not on PATH")
    faults = []

    def note_request(request):
        if not request.url.startswith(("http://127.0.0.1:", "file:", "data:")):
            faults.append(request.url)

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=OFFLINE)
        page = browser.new_page(**{"viewport": {"width": 1440, "height": 900}, **options})
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
        page.on("request", note_request)
        yield page
        browser.close()
    assert not faults
