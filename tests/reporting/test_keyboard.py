"""The page for a reader who uses the keyboard. Controls keep their focus, and what was typed in them."""


def type_slowly(reader, text):
    """The page is drawn anew between two letters."""
    for letter in text:
        reader.page.keyboard.type(letter)
        reader.page.wait_for_timeout(80)
    reader.settle()


def test_a_name_can_be_typed_in_a_closed_menu_and_back_skips_the_names_on_the_way(read, wide_page):
    reader = read(wide_page)
    for hour, menu in enumerate(("location", "viewer-location"), 1):
        # The page's clock stands still, so that a busy machine is not taken for a reader who pauses.
        reader.page.evaluate("time => { Date.now = () => time; }", hour * 3_600_000)
        reader.page.focus(f"#{menu}")
        type_slowly(reader, "Region 27")
        assert (reader.chosen("location"), reader.focused()) == ("Region 27", menu)
        reader.back()
        assert reader.chosen("location") == "All"


def test_typing_the_name_of_a_model_to_add_adds_only_that_one(read, hub_page):
    reader = read(hub_page, address="viewer")
    reader.page.focus("#add-forecasts")
    type_slowly(reader, "team7")
    reader.page.wait_for_selector("#viewer .chip:has-text('team7-model')")
    assert list(reader.chips("viewer")) == ["hub-ensemble", "team0-model", "team7-model"]


def test_a_model_that_waits_to_be_added_does_not_undo_the_next_choice(read, hub_page):
    reader = read(hub_page, address="viewer&round=2023-02-11")
    reader.page.focus("#add-forecasts")
    for key in ("ArrowDown", "ArrowLeft", "ArrowLeft"):
        reader.page.keyboard.press(key)
    reader.page.wait_for_timeout(1200)
    assert (reader.text("#viewer output"), len(reader.chips("viewer"))) == ("28 Jan 2023", 3)


def test_a_tile_takes_the_focus_to_its_leaderboard(read, seasons_page):
    reader = read(seasons_page)
    reader.page.press("#leader-1", "Enter")
    reader.settle()
    assert (reader.text("#card-leaderboard h3"), reader.focused()) == ("Deaths", "leaderboard")


def test_every_kind_of_control_keeps_the_focus(read, hub_page):
    reader = read(hub_page)
    for control in ("sort-regular-share", "all-columns", "unfold-provisional", "log", "earlier", "zoom-in"):
        before = reader.address()
        reader.page.press(f"#{control}", "Space")
        reader.settle()
        assert reader.focused() == control
        assert {**reader.address(), "section": None} != {**before, "section": None}


def test_moving_back_through_the_bar_does_not_scroll_the_page(read, hub_page):
    reader = read(hub_page, address="calibration")
    scrolled = reader.page.evaluate("window.scrollY")
    reader.page.focus("#model")
    for _ in range(6):
        reader.page.keyboard.press("Shift+Tab")
    assert reader.page.evaluate("window.scrollY") == scrolled > 0


def test_a_phone_shows_the_selection_in_a_line_that_opens_the_menus(read, hub_page):
    reader = read(hub_page, width=390)
    assert not reader.page.is_visible("#location")
    reader.click("#selection")
    reader.choose(location="Texas", horizon="2")
    assert reader.text("#selection span").startswith("Texas \u00b7 horizon 2")
    assert reader.page.evaluate("document.documentElement.scrollWidth") == 390
