"""Typed selections, groups, undo, the film, zoom, enlarging and the choices of each view."""

from itertools import pairwise

import numpy as np
import pytest
from selenium.webdriver import Keys

from tests.browser import views
from tests.browser.views import CORE_VIEWS, PATCH, example

board = views.board
AUGUSTS = range(8, 145, 12)


def test_typed_selections(board):
    search = example()[1]
    for text, units in {
        "20-25, 40": [*range(20, 26), 40],
        "2013-04 to 2014-01": range(16, 26),
        "every August": AUGUSTS,
        "the last 10 to enter": np.argsort(-search.entry_steps, kind="stable")[:10] + 1,
        "|r| > 2": np.flatnonzero(np.abs(search.residuals[-1]) > 2) + 1,
    }.items():
        board.type("#fs-query", text, Keys.ENTER)
        board.selects(units)
    board.type("#fs-query", "1066", Keys.ENTER)
    assert "“1066” names nothing" in board.text("#fs-query-problem")
    board.selects(units)
    board.click(".fs-query .fs-button", "every August")
    board.selects(AUGUSTS)
    board.press(Keys.ESCAPE)
    board.selects([])


def test_every_way_of_naming_units(board):
    search = example()[1]
    named = {
        "7": [7],
        "#7; unit 9 and units 11–12": [7, 9, 11, 12],
        "3..5": [3, 4, 5],
        "2013": range(13, 25),
        "2013-2014": range(13, 37),
        "2013-02": [14],
        "2013M02": [14],
        "2013-02-14": [14],
        "2013-02-2013-04": [14, 15, 16],
        "Feb 2013 – April 2013": [14, 15, 16],
        "2013 Q2": [16, 17, 18],
        "2013H2": range(19, 25),
        "every aug": AUGUSTS,
        "season 8": AUGUSTS,
        "every Q1": [unit for unit in range(1, 145) if (unit - 1) % 12 < 3],
        "r < -1.5": np.flatnonzero(search.residuals[-1] < -1.5) + 1,
        "outside at 134": search.steps[search.position(134)].outside,
    }
    refused = ["0", "145", "9-3", "2011", "2024", "2013-13", "every blue", "season 13", "<b>"]
    script = """return arguments[0].map((text) => {
        try { return fsboardParts.parseUnits(text); } catch (error) { return error.name; } })"""
    assert board.js(script, list(named)) == [list(units) for units in named.values()]
    assert board.js(script, refused) == ["Error"] * len(refused)


def test_groups_are_kept_named_and_undone(board):
    board.select(PATCH)
    board.click("#fs-keep")
    board.selects([])
    board.select([30, 31])
    board.click("#fs-keep")
    board.selects([])
    assert all(board.ink(view, token="group-2") for view in CORE_VIEWS)
    assert board.ink("series", token="group-6")
    board.type(".fs-group input", "<i>patch</i>", Keys.ENTER)
    board.until("fsboard.state().groups[0].name === '<i>patch</i>'")
    board.click(".fs-swatch")
    board.selects(PATCH)
    board.click(".fs-group .fs-square")
    board.until("fsboard.state().groups.length === 1")
    board.click("#fs-undo")
    board.until("fsboard.state().groups.length === 2")
    board.press("z", holding=Keys.CONTROL)
    board.selects([])
    assert [group["units"] for group in board.state["groups"]] == [PATCH, [30, 31]]


def test_changes_in_quick_succession_all_count(board):
    board.js("fsboard.select([5]); fsboard.select([7]); fsboard.setGroups([{units: [9, 999]}])")
    board.selects([7])
    assert [group["units"] for group in board.state["groups"]] == [[9]]
    board.press("z", "z", holding=Keys.CONTROL)
    board.selects([5])


def test_only_the_selected_trajectories_show(board):
    def faint():
        board.paint()
        return board.ink("trajectories", token="plot-faint", layer="under")

    board.select(PATCH)
    assert faint()
    board.click("#fs-only")
    assert not faint() and board.ink("trajectories")
    board.click("#fs-clear")
    board.selects([])
    assert faint()


def test_labels_do_not_overlap_and_can_be_clicked(board):
    script = "return fsboardParts.plots.trajectories.frame.labels"
    for units in [], range(1, 145), PATCH:
        board.select(units)
        labels = board.js(script)
        assert len(labels) >= 5
        assert min(b["y"] - a["y"] for a, b in pairwise(labels)) > 12
    assert sorted(label["unit"] for label in labels) == PATCH
    box = board.js("return document.getElementById('trajectories').getBoundingClientRect()")
    board.stroke([(box["left"] + 100, box["top"] + labels[2]["y"])])
    board.selects([labels[2]["unit"]])


def test_keys_and_the_slider_move_one_cursor_through_all_views(board):
    search = example()[1]
    last = int(search.m[-1])
    board.press(Keys.ARROW_LEFT, holding=Keys.SHIFT)
    board.press(Keys.ARROW_LEFT, Keys.ARROW_LEFT, Keys.ARROW_RIGHT)
    assert board.text("#fs-step") == f"m = {last - 11} of {last}"
    board.paint()
    for view in CORE_VIEWS[1:]:
        middle = np.mean(board.axis_range(view, "yaxis"))
        assert board.ink(view, (last - 11, middle), "accent", "over")
    unit, at = PATCH[4], search.position(last - 11)
    told = board.hover("series", (unit, search.observed[unit - 1, 0]))
    assert f"Prediction at m = {last - 11}\n{search.predictions[at, unit - 1, 0]:.4g}" in told
    assert board.ink("series", (unit, search.predictions[at, unit - 1, 0]), "accent", "under")
    board.click("#fs-slider")
    assert board.state["step"] == pytest.approx(search.m.mean(), abs=1.5)
    board.drawn()
    assert board.axis_range("entry")[0] < search.m[0], "the axes widen to keep the cursor in view"


def test_the_film_plays_pauses_and_stops_at_the_end(board):
    last = board.state["lastStep"]
    # From within the page: the film might be over before a click from here arrived.
    script = """let isDue = true;
        fsboardParts.on("step", () => {
            if (!isDue || fsboard.state().step !== arguments[0]) return;
            isDue = false;
            queueMicrotask(() => document.getElementById("fs-play").click());
        });"""
    board.js(script, last - 25)
    board.click("#fs-play")
    board.until(f"fsboard.state().step === {last - 25}")
    board.find("#fs-play[aria-label='Play the search']")
    assert board.state["step"] == last - 25
    assert board.ink("series", token="text", layer="under"), "rings mark the units outside"
    board.js("fsboard.setStep(arguments[0])", last - 2)
    board.click("#fs-play")
    board.find("#fs-play[aria-label='Play the search']")
    assert board.state["step"] == last


def test_axes_zoom_together_and_the_zoom_survives_selection(board):
    y = example()[1].observed[:, 0]
    board.use("zoom")
    board.drag("trajectories", (120, 5), (140, -2))
    board.until(lambda: board.axis_range("extremes") == pytest.approx([120, 140], abs=0.3))
    board.drawn().drag("series", (90, y.max()), (120, y.min()))
    board.until(lambda: board.axis_range("entry", "yaxis") == pytest.approx([90, 120], abs=0.5))
    board.use("select")
    board.point("series", (PATCH[2], y[PATCH[2] - 1]))
    board.selects([PATCH[2]])
    board.choose("#trajectories-card select", "final")
    for view in CORE_VIEWS[1:]:
        assert board.axis_range(view) == pytest.approx([120, 140], abs=0.3)
    assert board.axis_range("trajectories", "yaxis") == pytest.approx([-2, 5], abs=0.2)
    assert board.ink("series", (PATCH[2], y[PATCH[2] - 1]))
    board.click("#extremes-card .fs-reset")
    assert board.drawn().axis_range("trajectories")[1] > 144
    [pixel] = board.pixels("series", [(95, y.max() - 1)])
    for kind in ("mousePressed", "mouseReleased") * 2:
        board.mouse(kind, pixel, button="left", clickCount=1, timestamp=2e9)
    board.until(lambda: board.axis_range("series")[0] < 1)
    board.selects([PATCH[2]])


def test_dragging_an_axis_moves_every_view_and_its_marks(board):
    y = example()[1].observed[:, 0]
    board.select([50])
    low = board.axis_range("series", "yaxis")[0]
    board.stroke([(x, top + 10) for x, top in board.pixels("series", [(80, low), (60, low)])])
    board.until(lambda: board.axis_range("entry", "yaxis")[0] > 15)
    assert board.drawn().ink("series", (50, y[49]))
    board.find("#series-card .fs-marks")


def test_a_view_is_enlarged_by_keyboard_and_still_brushes(board):
    y = example()[1].observed[:, 0]
    board.find("#series-card .fs-enlarge").send_keys(Keys.ENTER)
    assert board.drawn().find("#series").size["width"] > 1050
    board.point("series", (50, y[49]))
    board.selects([50])
    board.press(Keys.ESCAPE)
    assert board.drawn().find("#series").size["width"] < 720
    assert board.state["selection"] == [50] and board.ink("entry")


def test_the_three_scalings(board):
    search = example()[1]
    m = int(search.m[-30])
    for scaling in ("all", "final", "subset"):
        residuals = search.residuals[-30] * search.scale_factors(scaling)[-30]
        board.choose("#trajectories-card select", scaling)
        told = board.hover("trajectories", (m, residuals.max()))
        assert f"Unit {residuals.argmax() + 1} " in told
        assert f"Residual at m = {m}\n{residuals.max():.2f}" in told


def test_extremes_show_their_unit_sign_envelope_and_square(board):
    search = example()[1]
    unit, size = search.max_in_units[-3], search.max_in[-3]
    board.choose("#extremes-card select", "squared")
    board.select(search.steps[-3].entered)
    told = board.hover("extremes", (search.m[-3], size**2))
    signed = f"{search.residuals[-3, unit - 1]:+.2f}".replace("-", "−")
    assert f"{unit} · {example()[0].series[0].label(unit)}: {signed}" in told
    assert told.count("Envelope") == 2
    assert board.axis_range("extremes", "yaxis")[1] > search.max_in[-40:].max() ** 2
