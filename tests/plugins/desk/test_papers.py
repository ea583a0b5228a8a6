"""Paper, comparisons, downloads, large plans and the page's languages."""

import io
import re
import zipfile

import pytest
from babel.messages.extract import extract_from_dir
from babel.messages.pofile import read_po

from planloom.core import default_registry
from planloom.plugins import desk, report
from planloom.plugins.desk import pages
from planloom.plugins.report.language import LOCALE, built_in, language, speaking
from tests.plugins.desk.test_moves import ask

DOMAINS = default_registry().all("domain")


def words(html):
    return " ".join(re.sub(r'(?s)<details class="technical">.*?</details>|<[^>]*>', " ", html).split())


def test_any_two_versions_stand_side_by_side(planner):
    ask(planner, "drop", 0, 1)
    ask(planner, "drop", 2, 3)
    html = planner.get("paper/compare?a=1&b=3").text
    assert re.findall(r'id="(\w+)" class="[^"]*changed', html) == [side + cell for side in "ab" for cell in "0123"]
    assert planner.get("paper/compare?a=0&b=9").status_code == 400


def test_each_person_is_told_the_changes_since_the_published_version(ward):
    assert "published first" in ward.get("paper/changes").json()["error"]
    ward.act("publish")
    first, *others = (row for row in ward.rows if row[0] == ward.rows[0][0])
    at = next(at for at, row in enumerate(others, 1) if row[2] != first[2])
    ask(ward, "drop", 0, at).raise_for_status()
    html = ward.get("paper/changes").text
    assert re.findall("<caption>(.*)</caption>", html) == [first[0]]
    assert (html.count("<tr><td>"), "draft" in html) == (2, True)


def test_the_wall_roster_and_the_sheets(ward):
    ward.act("rename", title="Ward 3")
    wall = ward.get("paper/wall").text
    assert all(
        each in wall for each in ("<h1>Ward 3</h1>", "2027", '<i class="weekend">', 'scope="col" class="weekend"')
    )
    assert ward.get("paper/sheets").text.count('<article class="sheet">') == len({row[0] for row in ward.rows})


@pytest.mark.parametrize("domain", [each.name for each in DOMAINS])
def test_every_format_downloads_and_the_page_speaks_plainly(opened, domain):
    planner = opened(domain)
    parts = planner.get("parts").json()["parts"]
    names = re.findall(r"/download/([\w-]+)", parts["tools"])
    assert {"csv", "json", "xlsx", "html"} <= set(names)
    for name in names:
        answer = planner.get(f"download/{name}")
        assert (answer.status_code, bool(answer.content)) == (200, True), (name, answer.text)
        if answer.headers["content-disposition"].endswith(".zip"):
            assert any(each.file_size for each in zipfile.ZipFile(io.BytesIO(answer.content)).infolist())
    shown = "".join(html for name, html in parts.items() if name != "tools")  # which names files
    shown += planner.get("input/parts?table=rules").json()["parts"]["sheet"].partition("<details")[0]
    assert re.findall(r"\b[a-z]+_[a-z_]+\b(?!\.txt)", words(shown)) == []
    assert planner.get("paper/wall").status_code == planner.get("paper/compare").status_code == 200


def test_every_example_is_offered_and_opens(visitor):
    home = visitor.client.get("/").text
    for domain in DOMAINS:
        for name in (name for name, path in domain.examples.items() if path != domain.example):
            assert f'data-example="{name}"' in home
            assert visitor.client.post(f"/domains/{domain.name}/example?name={name}").status_code == 200
    assert visitor.client.post("/domains/crew/example?name=none").status_code == 400


def test_a_large_plan_comes_panel_by_panel(opened, monkeypatch):
    monkeypatch.setattr(pages, "CELLS_AT_ONCE", 100)
    planner = opened("timetable")
    plan = planner.part("plan")
    assert ('id="c0"' in plan, 'id="c500"' in plan) == (True, False)
    ((number, html),) = ask(planner, "panels", 500, numbers=[]).json().items()
    assert 'id="c500"' in html
    assert 'id="c500"' in planner.get(f"parts?near={number}").json()["parts"]["plan"]


@pytest.mark.parametrize(
    ("accepted", "chosen"),
    [
        ("ja-JP,en;q=0.8", "ja"),
        ("en-GB,ja;q=0.5", "en"),
        ("fr, en;q=0.2, ja;q=0.7", "ja"),
        ("ja;q=0", "en"),
        ("", "en"),
    ],
)
def test_the_browser_chooses_the_language(accepted, chosen):
    with speaking(accepted):
        assert language() == chosen


def test_the_page_in_japanese(planner):
    planner.client.headers["Accept-Language"] = "ja"
    assert "必須ルールをすべて満たしています" in planner.part("verdict")
    with speaking("ja"):
        assert (built_in("Mon 7 Jun"), built_in("Ward 3")) == ("6月7日 月", "Ward 3")
        assert built_in("Base Kobe · Sign-on 4:52") == "基地 Kobe · 出勤 4:52"


@pytest.mark.parametrize("path", sorted(LOCALE.glob("*.po")))
def test_a_catalogue_has_all_the_page_s_words_and_no_others(path):
    methods = [("**.py", "python"), ("**.html", "jinja2")]
    found = (each[2] for package in (desk, report) for each in extract_from_dir(package.__path__[0], methods))
    with path.open("rb") as file:
        catalogue = read_po(file)
    assert {each.id for each in catalogue if each.id and not each.context} == set(found)
    for message in filter(lambda each: each.id, catalogue):
        places = [set(re.findall(r"\{\w+\}", str(each))) for each in (message.id, message.string)]
        # A built-in text may be known by its beginning alone.
        assert message.string and (places[0] >= places[1] if message.context else places[0] == places[1]), message.id
