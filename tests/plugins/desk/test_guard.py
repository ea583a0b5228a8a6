import pytest

from planloom.plugins.desk import app
from planloom.plugins.desk.inputs import plain_name


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "planner.example"},
        {"Host": "127.0.0.1.example:8470"},
        {"Origin": "http://planner.example"},
        {"Origin": "http://127.0.0.1:9"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
    ],
)
def test_other_sites_can_neither_read_nor_change(planner, headers):
    assert planner.client.get(f"/work/{planner.key}/parts", headers=headers).status_code == 403
    assert planner.client.post(f"/work/{planner.key}/delete", json={}, headers=headers).status_code == 403
    assert planner.store.has(planner.key)


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "localhost:9000", "Origin": "http://localhost:9000"},
        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"},
    ],
)
def test_a_tunnel_and_a_followed_link_are_let_in(visitor, headers):
    answer = visitor.client.get("/", headers=headers)
    assert answer.status_code == 200
    assert answer.headers["content-security-policy"].startswith("default-src 'none'; script-src 'self';")


@pytest.mark.parametrize(
    "address", ["/static/..%2Fapp.py", "/static/app.py", "/work/%2E%2E", "/work/0123456789ab/parts"]
)
def test_addresses_are_not_paths(visitor, address):
    assert visitor.client.get(address).status_code == 404


@pytest.mark.parametrize(
    ("given", "kept"),
    [("../../up.csv", "up.csv"), ("C:\\plans\\a.xlsx", "a.xlsx"), ("..", "upload"), ("勤務\0表.txt", "勤務_表.txt")],
)
def test_an_uploaded_name_is_only_a_name(given, kept):
    assert plain_name(given) == kept


@pytest.mark.parametrize("body", [b"x" * 101, iter([b"x" * 60, b"x" * 60])], ids=["declared", "streamed"])
def test_uploads_have_a_limit(visitor, monkeypatch, body):
    monkeypatch.setattr(app, "MOST_UPLOADED", 100)
    assert visitor.client.post("/domains/crew/upload?name=a.txt", content=body).status_code == 413


@pytest.mark.parametrize("query", ["", "name=a.csv&size=9", "name=a.csv&name=b.csv", "name=a.csv&size=-3"])
def test_an_upload_must_add_up(visitor, query):
    assert "name and size" in visitor.client.post(f"/domains/crew/upload?{query}", content=b"abc").json()["error"]


@pytest.mark.parametrize("body", [b"", b"[]", b"\xff", b'{"words": "\\ud800"}', b'{"words": NaN}'])
def test_an_action_takes_only_a_json_object(planner, body):
    assert "JSON object" in planner.client.post(f"/work/{planner.key}/withdraw", content=body).json()["error"]
