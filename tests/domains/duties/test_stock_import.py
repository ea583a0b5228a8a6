from planloom.core import load, solve
from tests.domains.duties.feeds import table


def test_stock_from_blocks_and_chains(imported, tmp_path):
    imported("2027-03-05", "stock", days=4)
    assert table(tmp_path / "out/operations.csv", "pattern", "departs", "arrives", "trips", "types") == [
        "P1 23:10 24:35 out|back rail",
        "P2 8:00 9:00 bus_0800|bus_0840 bus",
        "P2 8:20 8:40 bus_0820 bus",
    ]
    assert table(tmp_path / "out/calendar.csv", "pattern") == ["P1", "P2", "none", "P1"]
    assert table(tmp_path / "out/units.csv", "start", "type") == ["Birch (far) bus", "Birch (far) bus", "Alder rail"]
    task = load("stock", tmp_path / "out")
    assert (solve(task, workers=1).metrics["units_used"], task.reading.warnings) == (3, [])
