"""Reports in a real browser."""

import os
import shutil

import pytest
from playwright.sync_api import sync_playwright


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium")
    if chromium is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("chromium is not on the PATH")
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=chromium)
        yield launched
        launched.close()


@pytest.fixture(scope="module")
def saved(acetone, acetone_files):
    """The file of each result that has been rendered, by the result's id."""
    return {id(acetone): acetone_files["html"]}


@pytest.fixture
def opened(browser, saved, tmp_path):
    """Open a result's report at phone width. Any error or request fails the test."""
    page, faults = browser.new_page(viewport={"width": 360, "height": 740}), []
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))

    def open_report(result):
        path = saved.setdefault(id(result), tmp_path / "r.html")
        if not path.exists():
            result.save(path)
        page.on("request", lambda r: r.url == path.as_uri() or faults.append(r.url))
        page.goto(path.as_uri())
        return page

    yield open_report
    page.close()
    assert faults == []


@pytest.mark.parametrize("name", ["acetone", "grouped", "audited", "hostile"])
def test_nothing_overflows_a_phone(opened, request, name):
    page = opened(request.getfixturevalue(name))
    page.evaluate("document.querySelectorAll('details').forEach(part => part.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    # The measure can fail: the tables are wider than that, and only their frames hold them.
    page.evaluate("document.querySelectorAll('.scroll').forEach(f => f.style.overflow = 'visible')")
    assert page.evaluate("document.documentElement.scrollWidth") > 360


def test_a_table_sorts_by_number_with_gaps_and_totals_last(opened, grouped):
    table = opened(grouped).locator("figure", has_text="Overview").locator("table")
    entries = [e for e in grouped.to_dict()["results"][:9] if "n" in e]
    rising = [e["group"]["liquid"] for e in sorted(entries, key=lambda e: e["deviations"]["aapd"])]
    for order in (rising, rising[::-1]):
        table.get_by_text(entries[0]["model"], exact=True).click()
        assert table.locator("td:first-child").all_inner_texts() == [*order, "lone", "Overall"]


def test_the_five_answers_fit_a_laptop_screen(opened, acetone):
    page = opened(acetone)
    page.set_viewport_size({"width": 1280, "height": 720})
    box = page.locator(".answers").bounding_box()
    assert page.locator(".answers dt").count() == 5
    assert box["y"] + box["height"] <= 720


def test_the_contents_open_a_folded_section(opened, acetone):
    page = opened(acetone)
    table = page.locator("details", has_text="Point by point").locator("table")
    assert not table.is_visible()
    page.get_by_role("link", name="Point by point").click()
    table.wait_for(state="visible")


def test_the_corrected_table_downloads(opened, audited):
    page = opened(audited)
    with page.expect_download() as download:
        page.get_by_role("link", name="Download as CSV").click()
    assert "B was -" in download.value.path().read_text("utf-8-sig")


def test_markup_makes_no_element(opened, hostile):
    page = opened(hostile)
    assert page.locator("#x, u, i").count() == 0
    assert page.locator("h1").inner_text().startswith('=1+1 <b id="x">&amp;</b>')
