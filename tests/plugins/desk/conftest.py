import time

import pytest
from starlette.testclient import TestClient

from planloom.core import write_csv
from planloom.plugins.desk.app import create_app
from planloom.plugins.desk.desk import Desk
from planloom.plugins.desk.store import Store
from tests.plugins.report.samples import write_depot
from tests.released.test_page import FILES


class Planner:
    """Does over HTTP what the page's script does."""

    def __init__(self, client, store):
        self.client, self.store, self.key = client, store, ""

    @property
    def work(self):
        return self.store.read(self.key)

    @property
    def rows(self):
        return list(self.store.outcome(self.key, self.work.version.outcome).plan)

    def get(self, what):
        return self.client.get(f"/work/{self.key}/{what}")

    def part(self, name):
        return self.get("parts").json()["parts"][name]

    def send(self, address, *paths):
        query = [pair for path in paths for pair in (("name", path.name), ("size", path.stat().st_size))]
        return self.client.post(address, params=query, content=b"".join(path.read_bytes() for path in paths))

    def upload(self, what, *paths):
        return self.send(f"/work/{self.key}/upload/{what}", *paths)

    def act(self, action, **asked):
        return self.client.post(f"/work/{self.key}/{action}", json=asked)

    def claim(self, offer, *cells, value=""):
        return self.act("claim", offer=offer, cells=cells, value=value, stamp=self.get("parts").json()["stamp"])

    def search(self, kind):
        self.act("search", kind=kind, seconds=60).raise_for_status()
        self.wait()

    def wait(self):
        while self.get("progress").json()["running"]:
            time.sleep(0.02)


@pytest.fixture
def visitor(tmp_path):
    """A planner at the start page."""
    store = Store(tmp_path / "work")
    with TestClient(create_app(Desk(store)), base_url="http://127.0.0.1:8470") as client:
        yield Planner(client, store)


@pytest.fixture
def planner(visitor, tmp_path):
    """A planner with the small depot open, and its plan D1 D2 D3 D4 D5 OFF OFF loaded."""
    write_csv(tmp_path / "plan.csv", ["group", "day", "duty"], write_depot(tmp_path))
    visitor.key = visitor.send("/domains/crew/upload", tmp_path / "duties.csv", tmp_path / "groups.csv").json()["key"]
    visitor.upload("plan", tmp_path / "plan.csv").raise_for_status()
    visitor.act("goals", objectives={"rest_shortfall": 0}, weights={}).raise_for_status()
    return visitor


@pytest.fixture
def opened(visitor):
    """Opens a domain's stored input with its stored plan."""

    def open_domain(domain):
        visitor.key = visitor.send(f"/domains/{domain}/upload", *(FILES / domain / "input").iterdir()).json()["key"]
        visitor.upload("plan", FILES / domain / "out" / "plan.csv").raise_for_status()
        return visitor

    return open_domain


@pytest.fixture
def ward(opened):
    return opened("nurse")
