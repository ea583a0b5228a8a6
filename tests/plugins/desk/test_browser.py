import re
import signal

import pytest
from playwright.sync_api import expect

from planloom.core import write_csv
from tests.domains.timetable.fet_files import ROWS, fet
from tests.plugins.desk.serving import serving
from tests.plugins.report.browsing import browsing
from tests.plugins.report.samples import MARKUP, write_depot
from tests.released.test_page import FILES

# Long enough for a first search to compile its kernels on a busy machine.
PATIENCE = 300_000
expect.set_options(timeout=20_000)


@pytest.fixture(scope="module")
def page():
    with browsing() as tab:
        tab.set_default_timeout(20_000)
        yield tab


@pytest.fixture(scope="module")
def start(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("work")) as address:
        yield address


def settle(page):
    expect(page.locator("body")).to_have_attribute("aria-busy", "false")
    assert page.locator("#trouble").is_hidden(), page.inner_text("#trouble")


def search(page, button):
    """Runs a search until it ends, or stops it once it has a valid plan."""
    page.fill("#seconds", "60")
    page.click(button)
    settle(page)
    valid = page.locator("#progress", has_text="Every hard rule holds")
    expect(valid.or_(page.locator("#solve"))).to_be_visible(timeout=PATIENCE)
    page.evaluate("document.getElementById('stop')?.click()")
    expect(page.locator("#solve")).to_be_visible()
    settle(page)


def claim(page, cell, label):
    cell.click()
    page.locator("#offers:not([inert])").get_by_role("button", name=label, exact=True).click()
    settle(page)


def texts(page):
    return page.locator("#plan td[id]").evaluate_all("cells => cells.map(cell => cell.textContent)")


def test_crew_solve_claim_repair_conflict_undo_and_restart(page, tmp_path):
    with serving(tmp_path, "--domain", "crew", ending=signal.SIGTERM) as address:
        page.goto(address)
        search(page, "#solve")
        expect(page.locator("#verdict")).to_contain_text("Every hard rule holds")
        first = texts(page)

        one, other = (page.locator("#plan td[id]", has_text=duty) for duty in ("M05", "M02"))
        target = page.locator(f"#{other.get_attribute('id')}")
        one.drag_to(other)
        expect(page.locator("#claims .met")).to_contain_text("Swap duty M05")
        expect(page.locator("td.claim-met")).to_have_count(2)
        search(page, "#repair")
        expect(page.locator("#verdict")).to_contain_text("Every hard rule holds")
        expect(target).to_contain_text("M05")
        expect(page.locator(".metrics thead")).to_contain_text("Before")
        expect(page.locator("#verdict")).to_contain_text(f"{page.locator('td.changed').count()} changes")
        repaired = texts(page)

        claim(page, target, "Forbid here")
        search(page, "#repair")
        conflict = page.locator(".conflict ul").first.locator("li")
        expect(conflict).to_have_text([re.compile("Swap duty M05"), re.compile("Forbid duty M05")])
        conflict.last.get_by_role("button", name="Withdraw").click()
        expect(page.locator(".conflict")).to_have_count(0)
        expect(page.locator("#claims .met")).to_have_count(1)

        page.keyboard.press("Control+z")
        page.keyboard.press("Control+z")
        expect(page.locator("td.changed, #claims .met")).to_have_count(0)
        assert texts(page) == first
        page.keyboard.press("Control+Shift+z")
        page.keyboard.press("Control+Shift+z")
        expect(page.locator("#version-3")).to_have_attribute("aria-current", "true")
        settle(page)
        claim(page, target, "Keep")

    with serving(tmp_path, "--domain", "crew") as address:
        page.goto(address)
        expect(page.locator("#claims .met")).to_have_count(2)
        assert texts(page) == repaired
        page.get_by_role("tab", name="Versions").click()
        page.click("#version-1")
        settle(page)
        assert texts(page) == first


@pytest.mark.parametrize("domain", ["stock", "duties"])
def test_solve_and_repair(page, start, domain):
    page.goto(start)
    page.get_by_label(f"Open example of {domain}").click()
    search(page, "#solve")
    expect(page.locator("#verdict")).to_contain_text("Every hard rule holds")

    filled = page.locator("#plan tbody [id]:not(.quiet)", has_text=re.compile(r"\w"))
    # The input may fix a cell, such as a night that goes on from last month; then another is tried.
    for number in (30, 25, 35, 20):
        claim(page, filled.nth(number), "Forbid here")
        expect(page.locator("#claims .unmet")).to_have_count(1)
        search(page, "#repair")
        if not page.locator(".conflict").count():
            break
        page.locator(".conflict").get_by_role("button", name="Withdraw").first.click()
        expect(page.locator(".conflict")).to_have_count(0)
        settle(page)
    expect(page.locator("#verdict")).to_contain_text(re.compile(r"Every hard rule holds.*[1-9]\d* change", re.DOTALL))
    expect(page.locator("#claims .met")).to_have_count(1)
    page.locator(".changes a").first.click()
    expect(page.locator("#plan .changed.lit").first).to_be_in_viewport()


@pytest.fixture
def uploaded(page, start, tmp_path):
    """The small depot and its plan, with markup for names."""
    rows = write_depot(tmp_path, MARKUP, (MARKUP, "遅番 2", "D3", "D4", "D5"))
    write_csv(tmp_path / "<b>plan.csv", ["group", "day", "duty"], rows)
    page.goto(start)
    page.get_by_label("Upload input for crew").set_input_files([tmp_path / "duties.csv", tmp_path / "groups.csv"])
    page.click("#files")
    page.set_input_files("[data-upload=plan]", tmp_path / "<b>plan.csv")
    expect(page.locator("#c0")).to_contain_text(MARKUP)
    return page


def test_names_stay_text(uploaded):
    page = uploaded
    claim(page, page.locator("#c0"), "Keep")
    claim(page, page.locator("#c0"), "Forbid here")
    search(page, "#repair")
    page.click("#c0")
    for part in ("#offers", "#claims", ".conflict"):
        expect(page.locator(part)).to_contain_text(MARKUP)
    page.get_by_label("Type a claim").fill("<img src=x>")
    page.keyboard.press("Enter")
    expect(page.locator("#trouble")).to_contain_text("<img src=x>")
    expect(page.locator("body img, body script")).to_have_count(0)


def test_by_keyboard_alone(uploaded):
    page = uploaded

    def press(*keys):
        for key in keys:
            page.keyboard.press(key)

    def tab_to(selector):
        for _ in range(40):
            if page.evaluate("selector => document.activeElement.matches(selector)", selector):
                return
            press("Tab")
        pytest.fail(f"Tab does not reach {selector}")

    tab_to("#c0")
    press("ArrowRight", "Enter")
    expect(page.get_by_role("button", name="Keep", exact=True)).to_be_focused()
    tab_to("[data-pick]")
    press("Enter", "ArrowRight")
    expect(page.locator("#c2")).to_have_attribute("data-place", "open")
    expect(page.locator("#forecast")).to_contain_text("This breaks no hard rule")
    press("Enter")
    expect(page.locator("#c2.changed")).to_contain_text("遅番 2")
    settle(page)
    press("End", "Shift+ArrowLeft", "Enter")
    expect(page.get_by_role("button", name="Keep", exact=True)).to_be_focused()
    press("Enter")
    expect(page.locator("#claims .met").last).to_contain_text("Keep 2 cells")
    tab_to("#repair")
    press("Enter")
    expect(page.locator("#version-3")).to_be_attached(timeout=PATIENCE)
    expect(page.locator("#repair")).to_be_focused()


def test_goals_are_saved_as_they_are_changed_and_the_plan_downloads(uploaded):
    page = uploaded
    page.get_by_role("tab", name="Goals").click()
    page.get_by_label("Move work spread up").click()
    settle(page)
    page.get_by_label("Target of work spread").fill("2.5")
    page.keyboard.press("Tab")
    settle(page)
    page.select_option("#rule-min_rest", "soft")
    page.get_by_label("Weight of min rest").fill("7")
    page.keyboard.press("Tab")
    settle(page)

    page.reload()
    expect(page.locator("#target-work_spread")).to_have_value("2.5")
    expect(page.locator("#weight-min_rest")).to_have_value("7")
    order = page.locator("[data-objective]").evaluate_all("lines => lines.map(line => line.dataset.objective)")
    assert order[:4] == ["changes", "penalty", "work_spread", "day_duty_before_off"]
    page.click("#download")
    with page.expect_download() as download:
        page.get_by_role("link", name="result.json").click()
    assert "work_spread<=2.5" in download.value.path().read_text("utf-8")


def test_headings_choose_several_cells_and_a_value_can_be_required(uploaded):
    page = uploaded
    page.get_by_role("rowheader", name="1–7").click()
    expect(page.locator("td.chosen")).to_have_count(7)
    page.get_by_role("columnheader", name="1", exact=True).click()
    page.get_by_role("columnheader", name="2", exact=True).click(modifiers=["Shift"])
    expect(page.locator("#offers")).to_contain_text("2 cells")
    page.get_by_label("The duty to require").fill("OFF")
    page.keyboard.press("Enter")
    expect(page.locator("#claims .unmet")).to_contain_text("day 1 and 2")
    expect(page.locator("td.claim-unmet")).to_have_count(2)


def test_a_dragged_cell_shows_where_it_can_go_and_a_broken_drop_offers_repair(uploaded):
    page = uploaded
    page.get_by_role("link", name="Input", exact=True).click()
    page.get_by_role("tab", name="Rules").click()
    page.get_by_label("Min rest").fill("13:00")
    page.keyboard.press("Enter")
    expect(page.locator("#state")).to_contain_text("The input has changed")
    page.get_by_role("link", name="Go to the plan").click()
    settle(page)
    page.hover("#c4")
    page.mouse.down()
    page.hover("#c1")
    expect(page.locator("#c1")).to_have_attribute("data-place", "shut")
    expect(page.locator("#forecast")).to_contain_text("This breaks a hard rule")
    page.mouse.up()
    expect(page.locator("#c1.hard")).to_contain_text("D5")
    search(page, "#mend")
    expect(page.locator("#verdict")).to_contain_text("Every hard rule holds")
    expect(page.locator("#c1")).to_contain_text("D5")


def test_the_input_is_typed_pasted_mended_and_undone_by_keyboard(uploaded):
    page = uploaded
    page.goto(f"{page.url}/input?table=duties")
    expect(page.locator("#cell-1-0")).to_have_value(MARKUP)
    page.focus("#cell-1-1")
    page.keyboard.press("ArrowDown")
    page.keyboard.type("soon\n")
    expect(page.locator("#cell-2-1")).to_have_attribute("aria-invalid", "true")
    expect(page.locator("#cell-3-1")).to_be_focused()
    page.keyboard.press("Control+z")
    expect(page.locator("#cell-2-1")).to_have_value("9:00")

    paste = """(cell, text) => {
        const clipboardData = new DataTransfer();
        clipboardData.setData("text/plain", text);
        cell.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
    }"""
    block = "".join(f'"X ""{number}"""\t8:00\t16:00\r\n' for number in range(4))
    page.locator("#cell-5-0").evaluate(paste, block)
    expect(page.locator("#cell-8-0")).to_have_value('X "3"')
    page.focus("#cell-5-0")
    page.keyboard.press("Control+-")
    expect(page.locator("#cell-5-0")).to_have_value('X "1"')
    expect(page.locator(".reading")).to_contain_text("Duties 7")


def test_a_fet_school_is_edited_by_keyboard_and_downloaded(page, start, tmp_path):
    (path := tmp_path / "school.fet").write_text(fet())
    page.goto(start)
    page.get_by_label("Upload input for timetable").set_input_files(path)
    write_csv(tmp_path / "plan.csv", ["activity", "day", "hour", "room"], [(*row[:3], "") for row in ROWS])
    expect(page.locator("#solve")).to_be_visible()
    page.set_input_files("[data-upload=plan]", tmp_path / "plan.csv")
    expect(page.locator("#verdict")).to_contain_text("Every hard rule holds")
    page.goto(f"{page.url}/input")
    page.press("#add-row", "Enter")
    expect(page.locator("#cell-9-0")).to_be_focused()
    for text in ("Art", "Bob", "5b"):
        page.keyboard.press("Tab")
        page.keyboard.type(text)
    page.keyboard.press("Enter")
    expect(page.locator("#cell-9-0")).to_have_value("9")
    page.press("#tab-kinds", "Enter")
    page.select_option("#kind", "One teacher · Max days per week")
    expect(page.locator(".editor thead")).to_contain_text("Max days per week")
    page.fill("#cell-1-0", "Ann")
    page.fill("#cell-1-1", "1")
    page.keyboard.press("Enter")
    expect(page.locator("#cell-1-2")).to_have_value("100")
    with page.expect_download() as download:
        page.get_by_text("Download the file").click()
    assert "<Max_Days_Per_Week>1<" in download.value.path().read_text()
    page.get_by_text("Go to the plan").click()
    expect(page.locator("#verdict")).to_contain_text("Art 5b (no. 9) must have a time")
    expect(page.locator("#findings")).to_contain_text("Ann can have lessons on 1 day")


def test_an_upload_with_an_unknown_heading_is_matched(page, start, tmp_path):
    write_depot(tmp_path)
    (duties := tmp_path / "duties.csv").write_bytes(duties.read_bytes().replace(b"start", b"Anfang"))
    page.goto(start)
    page.get_by_label("Upload input for crew").set_input_files([duties, tmp_path / "groups.csv"])
    expect(page.locator("#state")).to_contain_text("1 fault")
    page.get_by_label("The column that Anfang is").select_option("start")
    page.get_by_role("link", name="Go to the plan").click()
    expect(page.locator(".blank")).to_contain_text("Duties 5")


def test_an_act_is_chosen_compared_and_printed(uploaded):
    page = uploaded
    page.click("#publish")
    settle(page)
    page.fill("#seconds", "60")
    page.click("#c1")
    offer = page.locator("#offers:not([inert])").get_by_role("button", name="Give days off")
    offer.press("Enter")
    page.get_by_label("From day").press("Escape")
    expect(offer).to_be_focused()
    offer.press("Enter")
    expect(page.get_by_label("From day")).to_have_value("2")
    page.get_by_role("button", name="Find repairs").press("Enter")
    page.locator("#choice-2").press("Enter", timeout=PATIENCE)
    expect(page.locator("#choice-2")).to_have_attribute("aria-current", "true")
    expect(page.locator("#c1")).to_contain_text("OFF")
    changed, address = page.locator("td.changed").count(), page.url

    page.get_by_role("tab", name="Versions").click()
    page.get_by_label("Compare with version 2").click()
    page.get_by_label("First version").select_option("1")
    page.wait_for_url("**a=1*")
    expect(page.locator("td.changed")).to_have_count(2 * changed)
    expect(page.locator("#a0")).not_to_have_css("background-color", "rgb(255, 255, 255)")
    page.goto(address)
    page.click("#papers")
    page.get_by_role("link", name="Changes since").click()
    expect(page.locator(".sheet li, .notes tbody tr")).to_have_count(changed)
    assert page.pdf().count(b"/Type /Page\n") == 1


def test_a_link_brings_in_the_panel_that_it_points_at(page, start):
    page.goto(start)
    page.get_by_label("Upload input for timetable").set_input_files(list((FILES / "timetable/input").iterdir()))
    page.wait_for_url("**/work/*")
    page.click("#files")
    page.set_input_files("[data-upload=plan]", FILES / "timetable/out/plan.csv")
    expect(page.locator("#c0")).to_be_visible()
    assert page.locator(".awaited").count()
    page.get_by_label("Type a claim").fill("keep event='Literature 1A'")
    page.keyboard.press("Enter")
    link = page.locator("#claims a")
    link.click()
    expect(page.locator(".lit")).to_have_count(len(link.get_attribute("data-cells").split()))
    page.get_by_role("tab", name="Rooms").click()
    last = page.locator("section:not([hidden]) .panel").last
    last.evaluate("panel => panel.scrollIntoView()")
    expect(last.locator("td[id]").first).to_be_visible()
