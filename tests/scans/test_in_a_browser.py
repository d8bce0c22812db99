"""The desk's pages for scans, in Chromium."""

from reliexam.auditing.paperwork import torn
from tests.browser import assert_sound, browser, page  # noqa: F401
from tests.web.serving import marking

# ruff: noqa: F811


def test_pages_names_boxes_and_blanks_by_keyboard(room, page):
    right, tab = room.right("1000"), page
    first, *rest = room.paper("1000", right | {"burn.reliability": "0.4321", "burn.fraction_lost": ""})
    room.grade(
        room.pile([first, *rest[:-1], torn(rest[-1], range(4)), *room.paper("Spare 1", {"id": "1001"})]), accept=False
    )
    with marking(room.out) as (url, _):
        tab.goto(url)
        tab.get_by_role("link", name="Give your name").click()
        tab.get_by_role("button", name="Start marking").click()
        tab.get_by_role("link", name="Pages").click()
        tab.wait_for_selector("h2:has-text('Unreadable page')")
        assert_sound(tab)
        tab.get_by_label("Paper").select_option("1000")
        tab.get_by_label("Page, or none").fill("3")
        tab.get_by_role("button", name="Place it").click()
        tab.wait_for_selector("text=Every page is in its place")
        tab.get_by_role("link", name="Back to the desk").click()
        tab.get_by_role("link", name="Names").click()
        tab.wait_for_selector("#who:focus")
        assert_sound(tab)
        tab.keyboard.press("Enter")
        tab.wait_for_selector("text=Every paper has its student")
        assert_sound(tab)

        tab.keyboard.press("h")
        tab.wait_for_selector("#reading input:focus")
        assert tab.input_value("input:focus") == "0.4321" and "compare each character" in tab.inner_text("main")
        tab.keyboard.press("ArrowDown")
        tab.wait_for_selector("#whole[open] img")
        assert_sound(tab)
        tab.evaluate("for (const _ of 'ab') document.dispatchEvent(new KeyboardEvent('keydown', {key: 'Enter'}))")
        tab.wait_for_selector("h1:has-text('1b of')")  # The second Enter came before the box was seen, and is dropped.
        tab.keyboard.press("ArrowUp")
        tab.wait_for_selector("h1:has-text('1a of')")
        tab.keyboard.type(right["burn.reliability"] + "\n")
        tab.wait_for_selector("h1:has-text('1b of')")
        tab.keyboard.type(right["burn.burn_in_time"] + "\n")
        tab.wait_for_selector("#only-whole[open]")  # The page that was placed by hand may have the answer.
        tab.keyboard.type("-\n")
        tab.wait_for_selector("text=No more handwriting")
        tab.get_by_role("link", name="Blanks").click()
        tab.wait_for_selector(".boxes img")
        assert_sound(tab)
        tab.get_by_role("button", name="Confirm the ticked").click()
        tab.wait_for_selector("text=There are no more")
    graded = room.grade()
    assert [part.status for part in graded.groups["1000"].parts.values()] == ["correct", "correct", "blank", "correct"]
    assert graded.holds == () and not graded.groups["Spare 1"].pending
