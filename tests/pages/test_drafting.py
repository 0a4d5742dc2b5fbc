"""`new --page`."""

import pytest

import leafwise
from leafwise import LeafwiseError
from made_up import codes, write_book
from pages.made_up import RATES, page_text, pdf

FIRST = """\
# Kept by the rates desk.
leaf: 1
revision: 0
effective: 2020-01-01  # from the stamp
page: ../../0.txt
inputs:
  kWh: {unit: kWh}
formulas:
  Basic: $12/month  # was 11 before 2020
  Energy:
    formula: kWh * 9.5 cents/kWh
    printed: Per kWh $0.09500
charges: [Basic, Energy]
examples:
  - name: no use
    month: 2020-01
    inputs: {kWh: 0}
    total: 12.00
  - name: 100 kWh
    month: 2020-01
    inputs: {kWh: 100}
    total: 21.50
"""
HEADER = FIRST[: FIRST.index("inputs")]
DEARER = RATES.replace("0.09500", "0.10125")


@pytest.fixture
def new(tmp_path):
    """Draft from each page, over a Revision 0 whose own page has the body `old`."""

    def run(*pages, first=FIRST, old=RATES, ref="town", **options):
        write_book(tmp_path / "town", first)
        if old:
            (tmp_path / "0.txt").write_text(page_text(0, old), encoding="utf-8")
        paths = [tmp_path / f"page {position}" for position in range(len(pages))]
        for path, page in zip(paths, pages, strict=True):
            path.write_bytes(page if isinstance(page, bytes) else page.encode())
        return leafwise.load().new(ref, into=tmp_path, page=paths, **options).drafts

    return run


def check(tmp_path):
    return leafwise.load().check(tmp_path / "town", strict=True)


def bill(tmp_path, month):
    return leafwise.load(tmp_path / "town").bill("town/1", {"kWh": 1000}, month=month)


def test_a_figure_is_carried_in_the_files_own_unit_and_all_else_is_kept(new, tmp_path):
    (draft,) = new(pdf(page_text(1, DEARER)))
    text = draft.file.read_text()
    assert [(figure.name, figure.old, figure.new) for figure in draft.carried] == [
        ("Energy", "9.5 cents/kWh", "10.125 cents/kWh")
    ]
    assert "10.125" in text.splitlines()[draft.carried[0].line - 1]
    assert "revision: 1\nsupersedes: 0\neffective: 2021-01-01  # from the stamp\nreceived: 2020-12-01\n" in text
    for kept in "# Kept by the rates desk.", "$12/month  # was 11 before 2020", "printed: Per kWh $0.10125":
        assert kept in text
    assert check(tmp_path).passed
    assert str(bill(tmp_path, "2021-03").total) == "113.25"


def test_an_example_that_stops_holding_is_set_aside_with_its_old_amount(new):
    (draft,) = new(page_text(1, DEARER))
    assert draft.examples_set_aside == ("100 kWh",)
    assert "\n    total: 12.00\n  # Worked for Revision 0." in draft.file.read_text()
    assert "\n  #   total: 21.50" in draft.file.read_text()


def test_examples_that_share_an_anchor_are_set_aside_together(new, tmp_path):
    examples = (
        "examples:\n  - {month: 2020-01, inputs: &use {kWh: 100}, total: 21.50}\n"
        "  - {inputs: *use, expect: {Basic: 12}}\ntitle: After the examples\n"
    )
    (draft,) = new(page_text(1, DEARER), first=FIRST[: FIRST.index("examples")] + examples)
    assert len(draft.examples_set_aside) == 2
    assert "\ntitle: After the examples" in draft.file.read_text()
    assert check(tmp_path).passed


@pytest.mark.parametrize(
    ("body", "doubt"),
    [
        (RATES.replace("$12.00", "$13.00", 1), "new page has $13.00 and $12.00"),
        (RATES.replace("Per kWh $0.09500", "Summer Per kWh $0.11\nWinter Per kWh $0.08"), "clearly takes the place"),
        (RATES.replace("$0.09500", "$0.11 (summer)\nPer kWh $0.08 (winter)"), "clearly takes the place"),
        (RATES.replace("Per kWh $0.09500", "Meter rental $0.11"), "clearly takes the place"),
        (RATES.replace("$0.09500", "$0,0975"), "not a number"),
        (RATES.replace("$0.09500", "$0,09"), "not a number"),
        (RATES.replace("$0.09500", "($0.09600)"), "other sign"),
    ],
)
def test_it_never_guesses(new, tmp_path, body, doubt):
    (draft,) = new(page_text(1, body))
    assert not draft.carried
    assert doubt in draft.doubts[0]
    assert codes(check(tmp_path), "error") == ["unreviewed"]
    assert codes(bill(tmp_path, "2021-03"), "warning") == ["unreviewed"]


def test_each_cell_in_doubt_is_named(new):
    first = HEADER + "tables:\n  Fee: {unit: $/month, per: level, values: {low: 5, high: 7, top: 7}}\n"
    (draft,) = new(page_text(1, "Monthly fee $6 $8 $9"), first=first, old="Monthly fee $5 $7 $7")
    assert [figure.name for figure in draft.carried] == ["Fee[low]"]
    assert [doubt.split()[0] for doubt in draft.doubts] == ["Fee[high]", "Fee[top]"]


def test_figures_that_change_places_are_each_carried_once(new):
    first = HEADER + "tables:\n  Fee: {unit: $/month, per: level, values: {low: 5.00, high: 7.00, top: 950}}\n"
    (draft,) = new(
        page_text(1, "Monthly fee $7.00 $5.00 $1,050.00"), first=first, old="Monthly fee $5.00 $7.00 $950.00"
    )
    assert "{low: 7.00, high: 5.00, top: 1050.00}" in draft.file.read_text()
    assert not draft.needs_review


def test_thresholds_and_percentages_are_carried_and_arithmetic_is_not(new):
    first = HEADER + "formulas:\n  Block: 0.5 MWh\n  Kept: 1 - 2%\n  Floor: 1 $/month\n"
    body = "The first {} kWh, less {}%. Paper bill fee ${}"
    (draft,) = new(page_text(1, body.format(600, 2.5, "2.00")), first=first, old=body.format(500, 2, "1.00"))
    assert "Block: 0.6 MWh\n  Kept: 1 - 2.5%\n  Floor: 1 $/month" in draft.file.read_text()
    assert draft.needs_review


def test_a_change_of_wording_is_a_redline_that_must_be_read(new, tmp_path):
    (draft,) = new(
        page_text(1, f'{DEARER}\nDemand is the "average" kW: #1'), old=f"{RATES}\nDemand is the highest kW: #1"
    )
    assert [figure.name for figure in draft.carried] == ["Energy"]
    assert draft.redline == ("$12.00 Demand is the [-highest-] {+average+} kW: #1",)
    assert codes(check(tmp_path), "error") == ["unreviewed"]
    lines = draft.file.read_text().splitlines()
    draft.file.write_text("\n".join(line for line in lines if "review" not in line and "wording" not in line))
    assert check(tmp_path).passed


def test_layout_and_case_are_no_change_of_wording(new):
    (draft,) = new(page_text(1, DEARER.upper().replace("SERVICE", "SER VICE\n").replace("$", "$  ")))
    assert len(draft.carried) == 1
    assert not draft.needs_review


@pytest.mark.parametrize(("old", "needs_review"), [("$3.00", False), ("$0.00", True)])
def test_an_amount_that_the_file_does_not_use(new, old, needs_review):
    (draft,) = new(page_text(1, f"{RATES}\nMeter fee $4.00"), old=f"{RATES}\nMeter fee {old}")
    assert draft.needs_review == needs_review
    assert f"Meter fee [-{old}-] {{+$4.00+}}" in (draft.redline or draft.unused)[0]


def test_a_price_that_was_worked_out_from_the_page_is_in_doubt(new):
    (draft,) = new(page_text(1, DEARER), first=HEADER + "formulas: {Rate: 0.19 $/kWh}")
    assert "the old page does not print" in draft.doubts[0]


def test_pages_are_taken_in_order_and_each_follows_the_one_that_it_supersedes(new, tmp_path):
    stamps = "Suspended to 01/01/2022 by order in Case 21-E-0001.\nCancelled by supplement No. 2 effective 12/20/2021"
    drafts = new(
        page_text(3, RATES.replace("0.09500", "0.11"), supersedes=1),
        page_text(2, RATES.replace("12.00", "20.00"), status="CANCELLED", stamps=stamps),
        page_text(1, DEARER),
    )
    assert [(draft.revision, draft.drafted_from) for draft in drafts] == [(1, 0), (2, 1), (3, 1)]
    assert "status: suspended" in drafts[1].file.read_text()
    assert [str(bill(tmp_path, f"{year}-03").total) for year in (2022, 2023)] == ["113.25", "122.00"]
    assert check(tmp_path).passed


def test_a_copy_of_an_unreviewed_draft_is_unreviewed(new):
    drafts = new(page_text(1, f"{RATES} or more"), page_text(2, f"{DEARER} or more"))
    assert [draft.needs_review for draft in drafts] == [True, True]


def test_without_the_old_page_nothing_is_carried(new):
    (draft,) = new(page_text(1, DEARER), old=None)
    assert draft.needs_review
    assert not draft.carried


def test_the_old_page_may_be_given_with_the_new(new, tmp_path):
    (draft,) = new(page_text(0), page_text(1, DEARER), old=None)
    assert len(draft.carried) == 1
    assert (tmp_path / "town/1/rev-0.yaml").read_text() == FIRST


@pytest.mark.parametrize(
    ("pages", "options", "code"),
    [
        ([page_text(0, DEARER)], {}, "already-exists"),
        ([page_text(1), "A letter."], {}, "not-a-page"),
        ([page_text(1), page_text(1, DEARER)], {}, "usage"),
        ([page_text(1)], {"ref": "town/2"}, "usage"),
        ([page_text(1)], {"effective": "2021-02-01"}, "usage"),
    ],
)
def test_a_refusal_writes_nothing(new, tmp_path, pages, options, code):
    with pytest.raises(LeafwiseError) as caught:
        new(*pages, **options)
    assert codes(caught) == [code]
    assert [file.read_text() for file in (tmp_path / "town/1").iterdir()] == [FIRST]


@pytest.mark.parametrize(("options", "needs_review"), [({}, True), ({"effective": "2021-01-01"}, False)])
def test_a_page_with_no_stamp_is_not_taken_to_have_applied(new, options, needs_review):
    (draft,) = new(page_text(1).split("\n", 2)[2], **options)
    assert draft.needs_review == needs_review


def test_a_real_text_after_a_real_pdf(shared, tmp_path):
    pages = shared / "data/filings"
    first = f"leaf: 349\nrevision: 25\neffective: 2024-07-01\npage: {pages}/349/3466417.pdf\n"
    write_book(tmp_path / "town", first + "formulas: {Basic: 17.33 $/month, Rate: 7.576 cents/kWh}")
    (draft,) = leafwise.load().new(tmp_path / "town", page=pages / "2025/349.txt").drafts
    assert [figure.new for figure in draft.carried] == ["19.00 $/month", "8.889 cents/kWh"]
    assert ["DEFERRAL CREDIT" in change for change in draft.redline] == [True]


def test_a_figure_in_printed_keeps_the_unit_that_it_is_quoted_in(new):
    (draft,) = new(page_text(1, DEARER), first=FIRST.replace("Per kWh $0.09500", "Per kWh 9.5 cents"))
    assert "printed: Per kWh 10.125 cents" in draft.file.read_text()


def test_one_page_option_takes_all_the_files_that_a_wildcard_gives(tmp_path, quick_cli):
    write_book(tmp_path / "town", FIRST)
    for number in range(3):
        (tmp_path / f"{number}.txt").write_text(page_text(number, RATES), encoding="utf-8")
    assert quick_cli("leafwise new town 1.txt")[0] == 2
    assert quick_cli("leafwise new town --page 1.txt 2.txt")[0] == 0
    assert all((tmp_path / f"town/1/rev-{number}.yaml").exists() for number in (1, 2))
