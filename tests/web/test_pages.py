"""Over HTTP, a filed page is an upload."""

import base64

from pages.made_up import page_text, pdf
from web.town import refusal

BODY = "Energy, per kWh ${}\nDemand, per kW $2.00"
DRAFT = "leaf: 9\nrevision: 0\neffective: 2020-01-01\npage: {}\nformulas: {{Rate: 0.21 $/kWh}}\n"


def codes(client, page, **request):
    answer = client.post("/v1/check", json={"drafts": {"town/9/rev-0.yaml": DRAFT.format(page)}, **request}).json()
    return [finding["code"] for finding in answer["diagnostics"]]


def test_a_draft_is_tied_out_against_an_upload(client):
    files = {"9.pdf": {"base64": base64.b64encode(pdf(page_text(0, BODY.format("0.12"), leaf="9"))).decode()}}
    assert codes(client, "../pages/9.pdf", files=files) == ["not-on-page", "unused-amount"]


def test_a_page_is_never_a_path_on_the_server(client, tmp_path):
    (tmp_path / "9.txt").write_text(page_text(0, BODY.format("0.12"), leaf="9"))
    for path in tmp_path / "9.txt", "../private.csv":
        assert codes(client, path) == ["page-absent"]


def test_drafting_does_not_read_the_path_in_a_drafted_predecessor(client, tmp_path):
    (tmp_path / "0.txt").write_text(page_text(0, BODY.format("0.21"), leaf="9"))
    request = {
        "leaf": "town/9",
        "drafts": {"town/9/rev-0.yaml": DRAFT.format(tmp_path / "0.txt")},
        "files": {"1.txt": {"text": page_text(1, BODY.format("0.30"), leaf="9")}},
    }
    report = client.post("/workbench/draft", json=request).json()["report"]
    assert (report["carried"], report["needs_review"]) == ([], True)


def test_a_page_of_another_leaf_is_refused(client):
    request = {"leaf": "town/1", "files": {"2.txt": {"text": page_text(2, leaf="9")}}}
    assert refusal(client.post("/workbench/draft", json=request)) == (400, "usage")
