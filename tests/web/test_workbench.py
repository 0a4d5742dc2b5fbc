"""The four flows, in a real browser."""

import os
import re
import shutil
import zipfile

import pytest
from playwright.sync_api import expect, sync_playwright

from pages.made_up import page_text, pdf
from web.town import FIRST, MARKUP, SECOND, meter_file, write_town

# Without these, Chromium goes looking for updates.
FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not path:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("there is no Chromium on PATH")
    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=FLAGS)


@pytest.fixture
def page(browser, client):
    """As narrow as a phone. A script error, a breach of the page's policy or a sideways scroll fails the test."""
    with browser.new_context(base_url=str(client.base_url), viewport={"width": 380, "height": 800}) as context:
        page, faults = context.new_page(), []
        page.set_default_timeout(60_000)
        page.on("pageerror", faults.append)
        page.on("console", lambda said: "status of 4" in said.text or faults.append(said.text))
        yield page
        assert faults == []
        assert page.locator("main img").count() == 0
        assert page.evaluate("document.documentElement.scrollWidth") <= 380


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def downloaded(page, name):
    with page.expect_download() as download:
        press(page, name)
    return download.value.suggested_filename, download.value.path().read_text(encoding="utf-8")


def upload(page, name, text):
    file = {"name": "usage.csv", "mimeType": "text/csv", "buffer": text.encode()}
    page.get_by_label(name, exact=True).set_input_files(file)
    expect(field(page, name)).to_contain_text("usage")


def field(page, name):
    return page.locator(".field", has=page.get_by_label(name, exact=True))


def verdict(page, formula):
    return page.locator(".change", has_text=formula).first.locator(".badge")


def fill_june(page):
    page.get_by_label("First day").fill("2024-06-01")
    page.get_by_label("Last day").fill("2024-06-30")


def test_a_range_keeps_its_sign_of_money(page):
    page.goto("/")
    shape = "async input => (await import(new URL('words.js', document.querySelector('script').src))).shape(input)"
    assert page.evaluate(shape, {"unit": "$", "per": [], "range": "at least $0"}) == "$, at least $0"


def test_browse(page):
    page.goto("/")
    lane = page.locator(".lane", has_text=MARKUP)
    expect(lane.locator(".bar")).to_have_count(2)
    lane.get_by_role("link", name="Revision 0 Jan 1, 2020 – Dec 31, 2024").press("Enter")
    expect(page.get_by_role("heading", level=1)).to_contain_text(MARKUP)
    formula = page.locator(".formula", has_text="Energy_Charge")
    expect(formula.locator("math msub")).to_have_text("kWhh")
    assert formula.locator("math").evaluate("node => node instanceof MathMLElement")
    expect(formula.locator(".remark")).to_contain_text(["kWh x .10 ((", "The stray brackets are dropped."])
    expect(page.locator(".row", has_text="Contract_kW")).to_contain_text("kW, at least 0")
    expect(page.locator(".claim .badge")).to_have_text("proved")
    expect(page.locator(".checked .badge")).to_have_text("all hold")


def test_compare(page):
    page.goto("/#/compare/town/1")
    expect(verdict(page, "Energy_Charge")).to_have_text("changed")
    expect(page.locator(".change", has_text="Energy_Charge").locator("math")).to_contain_text(["10", "12"])
    expect(verdict(page, "Demand_Charge")).to_have_text("equivalent")
    page.get_by_text("The files, line by line").click()
    expect(page.locator("ins", has_text="12 cents/kWh")).to_be_visible()
    page.get_by_label("Old").select_option("rge-psc19/204.6@0")
    expect(page.locator(".change .badge", has_text="added").first).to_be_visible()


def test_calculate_from_the_sample(page):
    page.goto("/#/calculate/town/1")
    press(page, "Try the sample")
    expect(page.locator(".total")).to_contain_text("$192.80")
    reading = page.locator(".step.given", has_text="june.csv")
    expect(reading).to_be_hidden()
    press(page, "Unfold all")
    expect(reading).to_contain_text("1440 kWh in all", use_inner_text=True)
    page.locator(".plot").press("End")
    expect(page.locator(".readout")).to_have_text(re.compile(r"2025-06-30 23:00.*2 kWh"))
    assert page.locator(".plot path").get_attribute("d").count("H") == 720
    assert downloaded(page, "Download CSV")[1].splitlines() == [
        "start,end,charge,leaf,revision,amount",
        "2025-06-01,2025-07-01,Energy_Charge,1,1,172.80",
        "2025-06-01,2025-07-01,Demand_Charge,1,1,20.00",
    ]
    expect(page.locator(".priced").first).to_have_text("1,440 kWh \u00d7 $0.12")
    parts = downloaded(page, "Download parts")[1].splitlines()
    assert parts[1] == "2025-06-01,2025-07-01,Energy_Charge,1,1,,rate,,1440,kWh,0.12,172.8,"
    assert downloaded(page, "Download series")[1].splitlines()[1] == "2025-06-01T00:00:00-04:00,2"


def test_calculate_marks_each_fault_at_its_field_and_keeps_what_was_typed(page):
    page.goto("/#/calculate/town/1")
    press(page, "Calculate")
    expect(page.get_by_label("First day")).to_be_focused()
    fill_june(page)
    contract = page.get_by_label("Contract_kW", exact=True)
    contract.fill(MARKUP)
    contract.press("Enter")
    expect(field(page, "kWh_h").locator(".error")).to_contain_text("not given")
    expect(field(page, "Contract_kW").locator(".error")).to_contain_text(MARKUP)
    expect(contract).to_have_value(MARKUP)

    contract.fill("10")
    upload(page, "kWh_h", meter_file(3).replace("2024-06-02 05:00,3\n", ""))
    press(page, "Calculate")
    expect(field(page, "kWh_h").locator(".error")).to_contain_text("2024-06-02 05:00")
    expect(contract).to_have_attribute("aria-invalid", "false")

    upload(page, "kWh_h", meter_file(3))
    press(page, "Calculate")
    expect(page.locator(".total")).to_contain_text("$236.00")
    contract.fill("11")
    expect(page.get_by_text("The form has changed")).to_be_visible()
    page.reload()
    expect(contract).to_have_value("11")


def test_two_files_of_one_name_stay_apart(page):
    page.goto("/#/calculate/rge-psc19/204.6")
    press(page, "Try the sample")
    expect(page.locator(".total")).to_be_visible()
    fill_june(page)
    upload(page, "kWh_h", meter_file("953.2"))
    upload(page, "SP_h", meter_file(40).replace("kWh", "$/MWh"))
    field(page, "SP_h").get_by_text("File options").click()
    field(page, "SP_h").get_by_label("location").fill("")
    press(page, "Calculate")
    # 953.2 kWh grosses up to 1 MWh, for 720 hours at $40.
    expect(page.locator(".line > summary").first).to_contain_text("$28,800.00")


def test_draft(page, client):
    page.goto("/#/draft/town/1")
    page.get_by_label("takes effect").fill("2026-01-01")
    press(page, "Start the draft")
    editor, status = page.get_by_label("The draft of Leaf 1"), page.locator("h2 .badge")
    expect(status).to_have_text("no errors")
    text = editor.input_value()
    assert "revision: 2\nsupersedes: 1\neffective: 2026-01-01" in text

    editor.fill(text.replace("12 cents/kWh", "12 cents/kWh * Typo"))
    expect(page.locator(".editor .error")).to_contain_text("Typo")
    press(page, f"Line {text[: text.index('12 cents')].count(chr(10)) + 1}")
    expect(editor).to_be_focused()
    assert editor.evaluate("area => area.value.substr(area.selectionStart, 4)") == "Typo"

    editor.fill(text := text.replace("12 cents", "15 cents"))
    expect(page.locator(".aside .error")).to_contain_text("not $192.80")
    expect(verdict(page, "Energy_Charge")).to_have_text("changed")
    press(page, "Try the sample")
    expect(page.locator(".effect tfoot td")).to_have_text(["$192.80", "$236.00", "+$43.20"])

    editor.fill(text := text.replace("$192.80", "$236.00"))
    page.reload()
    expect(status).to_have_text("no errors")
    assert downloaded(page, "Download the file") == ("rev-2.yaml", text)
    assert client.get("/v1/books/town/1").json()["revision"] == 1


def test_draft_from_a_page(page):
    body = "Energy, per kWh ${}\nDemand, per kW $2.00 of {} demand"
    old, new = page_text(1, body.format("0.12", "contract")), page_text(6, body.format("0.15", MARKUP), supersedes=1)
    page.goto("/#/draft/town/1")
    page.get_by_label("The filed page").set_input_files(
        [
            {"name": "old.txt", "mimeType": "text/plain", "buffer": old.encode()},
            {"name": "new.pdf", "mimeType": "application/pdf", "buffer": pdf(new)},
        ]
    )
    press(page, "Start the draft")
    expect(page.locator(".redline del")).to_have_text(["12 cents/kWh", "contract"])
    expect(page.locator(".aside .error")).to_contain_text("1 point to review")
    editor = page.get_by_label("The draft of Leaf 1")
    text = re.sub(r"review:\n.*\n", "", editor.input_value())
    assert "revision: 6\nsupersedes: 1\neffective: 2026-01-01" in text
    editor.fill(text.replace("15 cents", "51 cents"))
    expect(page.locator(".aside .warning")).to_contain_text("the nearest figure there is $0.15")


def test_it_asks_for_the_token_and_tells_of_a_broken_book(page, serve, tmp_path):
    town, token = write_town(tmp_path, [FIRST]), "a-made-up-token-for-tests"
    page.goto(str(serve(tmp_path, token=token).base_url.join("/#/calculate/town/1")))
    for typed, heading in ("wrong", "needs its token"), (token, "That token is wrong"):
        expect(page.get_by_role("dialog")).to_contain_text(heading)
        page.get_by_label("Token", exact=True).fill(typed)
        press(page, "Continue")
    expect(page.get_by_label("First day")).to_be_visible()
    (town / "1/rev-1.yaml").write_text(SECOND.replace("sum(", "sum(("))
    press(page, "Try the sample")
    expect(page.locator(".total")).to_contain_text("$164.00")
    expect(page.locator(".warning")).to_contain_text("town/1/rev-1.yaml")


def test_the_revisions_to_compare_are_grouped_by_leaf(page):
    page.goto("/#/compare/town/1")
    group = page.locator("#old optgroup", has=page.locator("option[value='town/1@0']"))
    expect(group).to_have_attribute("label", re.compile("^town/1"))
    expect(group.locator("option")).to_have_text([re.compile("^town/1@0"), re.compile("^town/1@1")])
    expect(page.locator("#old > option")).to_have_count(0)


def test_typical_bills(page):
    page.goto("/#/compare/town/1")
    press(page, "Typical bills")
    fill_june(page)
    page.get_by_label("Values", exact=True).fill("500, 1000")
    press(page, "Compare bills")
    expect(field(page, "Contract_kW")).to_contain_text("is not given")
    page.get_by_label("And vary").select_option("Contract_kW")
    page.get_by_label("Its values").fill("5, 10")
    press(page, "Compare bills")
    expect(page.locator("tbody tr").last.locator("td")).to_contain_text(["1000", "$120.00", "$140.00", "+$20.00"])
    expect(page.locator(".plot circle")).to_have_count(4)
    name, text = downloaded(page, "Download CSV")
    assert (name, text.splitlines()[2]) == ("typical-bills.csv", "5,{total: 500},town/1@1,70.00,10.00,16.67,no")


def test_revenue_proof(page):
    page.goto("/#/compare/town/1")
    press(page, "Revenue proof")
    _, template = downloaded(page, "Download template")
    for table, wanted in (template, "cannot be priced"), (template.replace(",,,", ",,100,"), "+$2.00"):
        file = {"name": "class.csv", "mimeType": "text/csv", "buffer": table.encode()}
        page.get_by_label("Determinants").set_input_files(file)
        press(page, "Prove revenue")
        expect(page.locator(".result")).to_contain_text(wanted)
    assert downloaded(page, "Download CSV")[1].splitlines()[-1] == "Total,,,,,,210.00,,212.00,2.00,0.95,"
    with page.expect_download() as download:
        press(page, "Download workbook")
    assert "xl/workbook.xml" in zipfile.ZipFile(download.value.path()).namelist()
