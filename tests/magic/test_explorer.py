"""The page, in headless Chromium."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

from constructions.magic import all_squares, build_square, census, internal_symmetries, write_explorer
from constructions.magic.detection import dudeney_types
from constructions.magic.moves import cell_orbits

BROWSER = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
pytestmark = pytest.mark.skipif(not BROWSER, reason="the explorer's tests need Chromium on the PATH")


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=BROWSER)


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    path = tmp_path_factory.mktemp("explorer") / "page.html"
    write_explorer(path)
    return path.as_uri()


@pytest.fixture(scope="module")
def tab(browser, address):
    """At a small phone's size, offline; and the console messages and requests that it has seen."""
    tab, faults = browser.new_page(viewport={"width": 340, "height": 553}, offline=True), []
    tab.on("console", faults.append)
    tab.on("pageerror", faults.append)
    tab.on("request", lambda request: request.url == address or faults.append(request.url))
    return tab, faults


@pytest.fixture
def page(tab, address):
    """Freshly loaded. Any console message or request fails the test."""
    page, faults = tab
    faults.clear()
    page.goto(address)
    yield page
    assert page.evaluate("document.documentElement.scrollWidth") <= 340
    assert faults == []


def test_typing(page):
    page.fill("#input", "Lo Shu, 3 by 3\n| 4 | 9 | 2 |\n|---|---|---|\n| 3 | 5 | 7 |\n| 8 | 1 | 6 |")
    assert "Magic, with sum 15" in page.inner_text("#status") and "invert∘rotate180" in page.inner_text(
        "#symmetries"
    )
    assert page.locator("#orbits .leader").count() == 5
    page.fill("#input", "4 9 2\n3 5 7\n8 1 7")
    assert "row 3 sums to 16" in page.inner_text("#status") and page.locator("#sums .wrong").count() == 3
    page.fill("#input", "4 9 2\n3 <b>5 7\n8 1 6")
    assert "Row 2: “<b>5”" in page.inner_text("#status") and page.is_hidden("#compose")
    page.fill("#input", str(build_square(12)["square"]))
    assert "sum 870" in page.inner_text("#status")


def test_composing_by_keyboard(page):
    page.press("[data-move=rotate180]", "Enter")
    assert "Not an internal symmetry" in page.inner_text("#verdict")
    page.keyboard.press("Shift+Tab")
    page.keyboard.press("Shift+Tab")
    page.keyboard.press("Space")
    assert page.inner_text("#word") == "invert∘rotate180" and "maps onto itself" in page.inner_text(
        "#verdict"
    )
    page.select_option("#named", label="Khajuraho")
    for selector in "[data-move=rotate180]", "[data-move=invert]", "#swap", "#undo":
        page.click(selector)
    assert page.inner_text("#word") == "invert∘rotate180" and "Not an" in page.inner_text("#verdict")


def test_filtering(page):
    page.select_option("#having", "invert∘rotate180")
    assert page.inner_text("#matches") == "48 of 880 squares"
    page.click("#more")
    page.locator("#gallery button").nth(47).click()
    assert "associative" in page.inner_text("#status")
    options = page.locator("#having option").all_inner_texts()[1:]
    assert sorted(options) == sorted(f"{name} ({count})" for name, count in census(4)["occurrences"].items())


def test_the_page_and_inspect_blame_the_same_line(page, cli):
    for text, cause in [
        ("3 7 6\n9 5 1\n4 2 8", "row 1 sums to 16, not 15"),
        ("30 70 60\n90 50 10\n40 20 80", "row 1 sums to 160, not 150"),
        ("4 9 2\n3 8 7\n8 1 6", "row 2 sums to 18, not 15"),
    ]:
        page.fill("#input", text)
        Path("square.txt").write_text(text)
        assert cause in page.inner_text("#status") and cause in cli("inspect", "square.txt").out


def test_a_mistyped_first_row_is_no_title(page, cli):
    for title in "", "Dürer's square of 1514\n":
        text = title + "l6 3 2 l3\n5 10 11 8\n9 6 7 12\n4 15 14 1"
        page.fill("#input", text)
        assert "Row 1: “l6” in column 1" in page.inner_text("#status")
        Path("square.txt").write_text(text, "utf-8")
        assert "'l6'" in cli("inspect", "square.txt", "--json").json["reason"]


def test_going_back_leaves_the_controls_and_the_results_in_step(page):
    page.select_option("#named", index=1)
    page.select_option("#having", "invert∘rotate180")
    page.goto("about:blank")
    page.go_back()
    page.wait_for_selector("#gallery button")
    numbers = page.locator("#sums > span:not(.sum)").all_inner_texts()
    assert page.input_value("#input").split() == numbers == re.findall(r"\d+", page.input_value("#named"))
    assert page.inner_text("#matches").startswith("48" if page.input_value("#having") else "880")


def test_with_repeated_numbers_the_search_is_said_to_be_limited(page, cli):
    assert page.is_hidden("#limited")
    knut_vik = "\n".join(" ".join(str((2 * r + c) % 5 + 1) for c in range(5)) for r in range(5))
    page.fill("#input", knut_vik)
    assert page.is_visible("#limited")
    for move in "shift(1,0)", "shift(1,0)", "shift(0,1)":
        page.click(f'[data-move="{move}"]')
    assert "onto itself" in page.inner_text("#verdict")
    assert page.inner_text("#word") in page.inner_text("#symmetries")
    Path("square.txt").write_text(knut_vik)
    assert "numbers repeat, so only" in cli("inspect", "square.txt", "--format", "square").out


def test_watching_by_keyboard_plays_in_view_and_leads_back(page):
    watch = page.locator("#symmetries button").first
    watch.press("Enter")
    assert page.evaluate("document.activeElement.id") == "stage"
    page.get_by_text("maps onto itself").wait_for()
    for part in "#before", "#after", "#verdict":
        box = page.locator(part).bounding_box()
        assert 0 <= box["y"] <= 553 - box["height"]
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    assert watch.evaluate("button => button === document.activeElement")


def test_a_half_turn_goes_round_the_centre(page):
    half_way = """() => {
        document.querySelector("[data-move=rotate180]").click();
        for (const each of document.getAnimations()) {
            each.pause();
            each.currentTime = each.effect.getTiming().duration / 2;
        }
        return [...document.querySelectorAll("#after, #after .tile")].map((each) => each.getBoundingClientRect());
    }"""
    board, *tiles = page.evaluate(half_way)
    places = [[round((tile[axis] - board[axis]) / board["width"] * 4) for axis in "yx"] for tile in tiles]
    assert places == [[column, 3 - row] for row in range(4) for column in range(4)]  # a quarter turn
    assert page.locator("#after .origin").all_inner_texts()[:5] == ["1,1", "1,2", "1,3", "1,4", "2,1"]


def test_a_square_from_the_census_has_the_chosen_symmetry_ticked(page):
    opened = """() => [...having.options].slice(1).map(({ value }) => {
        having.value = value;
        having.onchange();
        gallery.firstChild.click();
        const ticked = document.querySelectorAll("#symmetries :checked + span code");
        return [value, ...[...ticked].map((each) => each.textContent)];
    })"""
    answers = page.evaluate(opened)
    assert len(answers) == 78 and all(ticked == [chosen] for chosen, *ticked in answers)


def test_each_term_and_formula_has_a_line(page):
    assert {"normal", "associative", "pandiagonal", "Dudeney type"} <= {
        *page.locator("#terms dt").all_inner_texts()
    }
    page.press("summary", "Enter")
    assert len([words for words in page.locator("#formulas dd").all_inner_texts() if words]) == 78
    page.select_option("#having", "invert∘rotate180")
    page.select_option("#type", "III")
    assert "turn upside down, then swap" in page.inner_text("#having-words")
    assert "abcd efgh hgfe dcba" in page.inner_text("#type-words")


def test_the_page_and_the_library_agree(page):
    squares = [square.tolist() for square in all_squares(4)]
    others = [build_square(n)["square"] for n in range(3, 11)] + [
        [[5] * 3] * 3,
        [[40, 90, 20], [30, 50, 70], [80, 10, 60]],
    ]
    answers = page.evaluate(
        "squares => squares.map((rows) => Squares.analyse(rows.flat()))", squares + others
    )
    for rows, answer in zip(squares + others, answers, strict=True):
        moves = internal_symmetries(rows)
        assert answer["magic"] and answer["symmetries"] == [move.name for move in moves]
        assert answer["generating"] == np.unique(cell_orbits(moves, len(rows))).tolist()
    assert [each["dudeney"] for each in answers[:880]] == dudeney_types(
        np.reshape(squares, (880, 16)) - 1
    ).tolist()
