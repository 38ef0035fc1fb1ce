"""The heat map of a thousand cells, in headless Chromium."""

import shutil
from itertools import product
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from streamline.campaign import reports
from streamline.campaign.folder import Folder
from streamline.campaign.known import read_known
from streamline.campaign.models import subject_of
from streamline.certificate import Certificate

CODES = Path(__file__).parents[2] / "examples" / "spaces" / "constant_weight.py"
BROWSER = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
MARKUP = "</script><!--<script><img src=x onerror=alert(1)> &amp; $title ${data}"


@pytest.mark.skipif(not BROWSER, reason="the page's test needs Chromium on the PATH")
def test_a_thousand_cells(tmp_path):
    sizes = list(product(range(20, 45), (4, 6, 8, 10), range(5, 15)))
    known_file = tmp_path / "<b>known.csv"
    known_file.write_text(
        f"n,d,w,best,{MARKUP}\n" + "".join(f"{n},{d},{w},100,{MARKUP}\n" for n, d, w in sizes)
    )
    subject = subject_of(CODES, None, None)
    known = read_known(known_file, subject)
    folder = Folder(tmp_path, subject, known.cells)
    for cell, value in zip(known.cells, [120, 100, 99] * 5, strict=False):
        folder.keep(cell, Certificate({}, {"objective": value}, {}, {"symmetries": [MARKUP]}), value)
    reports.write(subject, known, folder)
    first = folder.file_of(known.cells[0])
    stored, alone = first.read_text(), tmp_path / "alone" / "page.html"
    alone.parent.mkdir()
    shutil.copy(tmp_path / "table.html", alone)

    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=BROWSER)
        page, faults = browser.new_page(viewport={"width": 360, "height": 640}, offline=True), []
        for event in "console", "pageerror", "dialog":
            page.on(event, lambda fault: faults.append(fault))
        page.on("request", lambda request: request.url == alone.as_uri() or faults.append(request.url))
        page.goto(alone.as_uri())
        counts = [page.locator(f"main {each}").count() for each in ("button", ".ahead", ".behind", "table")]
        assert counts == [1000, 5, 5, 4] and page.inner_text("h1").endswith("<b>known.csv")
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        page.locator("main button").last.click()
        assert page.inner_text("#name") == "44,10,14" and page.is_hidden("#file")
        page.locator("main button").first.press("Enter")
        assert page.inner_text("#name") == "20,4,5" and page.inner_text("#facts").count(MARKUP) == 3
        assert page.locator("img, b").count() == 0 and faults == []
        with page.expect_download() as download:
            page.click("#file")
        assert (download.value.suggested_filename, download.value.path().read_text()) == (first.name, stored)
