import zipfile

import pytest

from planloom.domains.duties.importers.gtfs import Request, convert
from tests.domains.duties.feeds import FEED


@pytest.fixture
def imported(tmp_path):
    def run(date="2027-03-01", purpose="duties", tables=None, **options):
        with zipfile.ZipFile(tmp_path / "feed.zip", "w") as archive:
            for name, text in (FEED | (tables or {})).items():
                archive.writestr(f"packed/{name}.txt", text)
        return convert(Request(tmp_path / "feed.zip", tmp_path / "out", date, **options), purpose)

    return run
