"""Work that release 0.1.0 saved opens whole, and its routes answer as they did."""

import json
import shutil
import time
from pathlib import Path

import pytest
from starlette.testclient import TestClient

from planloom.plugins.desk.app import create_app
from planloom.plugins.desk.desk import Desk
from planloom.plugins.desk.store import Store

FILES = Path(__file__).with_name("files")
SAVED = sorted(path.parent.name for path in (FILES / "work").glob("*/work.json"))


@pytest.fixture
def client(tmp_path):
    shutil.copytree(FILES / "work", tmp_path / "work")
    with TestClient(create_app(Desk(Store(tmp_path / "work"))), base_url="http://127.0.0.1:8470") as client:
        yield client


def saved(key, name="work.json"):
    return json.loads((FILES / "work" / key / name).read_bytes())


@pytest.mark.parametrize("key", SAVED)
def test_every_version_opens_with_its_plan_claims_and_goals(client, key):
    assert saved(key)["title"] in client.get("/").text
    for number, version in enumerate(saved(key)["versions"]):
        client.post(f"/work/{key}/go", json={"version": number}).raise_for_status()
        parts = client.get(f"/work/{key}/parts").json()["parts"]
        assert all(claim["words"] in parts["claims"] for claim in version["draft"]["claims"])
        assert all(f'value="{weight}"' in parts["goals"] for _, weight in version["draft"]["weights"])
        assert ("No plan exists" in parts["verdict"]) == bool(version["conflict"])
        if version["outcome"]:
            rows = {",".join(map(str, row)) for row in saved(key, version["outcome"])["plan"]["rows"]}
            assert set(client.get(f"/work/{key}/download/csv").content.decode().splitlines()[1:]) == rows
    assert "no faults" in client.get(f"/work/{key}/input/parts").json()["parts"]["state"]


def test_every_released_route_answers(client):
    def post(address, **options):
        return client.post(address, **options).raise_for_status().json()

    workbook, plan = ((FILES / "crew" / name).read_bytes() for name in ("template.xlsx", "out/plan.csv"))
    assert post("/domains/crew/example")["key"] in SAVED
    work = "/work/" + post("/domains/crew/upload?name=a.xlsx", content=workbook)["key"]
    post(f"{work}/upload/plan?name=plan.csv", content=plan)
    post(f"{work}/upload/input?name=b.xlsx", content=workbook)
    cells = {"stamp": client.get(f"{work}/parts?drawn=").json()["stamp"], "cells": [0]}
    assert "Keep" in post(f"{work}/offers", json=cells)["html"]
    post(f"{work}/claim", json={**cells, "offer": "keep"})
    post(f"{work}/withdraw", json={"words": "none"})
    post(f"{work}/goals", json={"objectives": {"work_spread": 1000}, "weights": {}})
    post(f"{work}/search", json={"kind": "repair", "seconds": 5})
    while client.get(f"{work}/progress").json()["running"]:
        time.sleep(0.02)
    assert client.get(f"{work}/download/json").json()["changes"] == 0
    for address in ("/", "/static/plan.css", "/static/work.js", "/domains/crew/template", work):
        assert client.get(address).status_code == 200
    for action, asked in {"stop": {}, "undo": {}, "go": {"version": 1}, "rename": {"title": "A"}, "delete": {}}.items():
        post(f"{work}/{action}", json=asked)
    assert client.get(work).status_code == 404
