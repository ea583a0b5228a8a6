from planloom.core import explain, load
from tests.domains.duties.feeds import table


def test_stock_from_blocks_and_chains(imported, tmp_path):
    imported("2027-03-05", "stock", days=4)
    assert table(tmp_path / "out/operations.csv", "pattern", "departs", "arrives", "trips") == [
        "P1 23:10 24:35 out|back",
        "P2 8:00 9:00 bus_0800|bus_0840",
        "P2 8:20 8:40 bus_0820",
    ]
    assert table(tmp_path / "out/calendar.csv", "date", "pattern") == [
        "2027-03-05 P1",
        "2027-03-06 P2",
        "2027-03-08 P1",
    ]
    assert table(tmp_path / "out/units.csv", "start") == ["Alder", "Birch (far)", "Birch (far)"]
    assert explain(load("stock", tmp_path / "out"), workers=1).valid
