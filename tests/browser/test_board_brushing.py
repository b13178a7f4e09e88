"""Click, shift-click, box, lasso and hover in the five views, checked against the search itself."""

import numpy as np
import pytest
from selenium.webdriver import Keys

from tests.browser import views
from tests.browser.views import CORE_VIEWS, PATCH, example
from tests.shared import shared_path

board = views.board


@pytest.fixture
def search():
    return example()[1]


def residual(search, unit, m):
    """On the line between two steps."""
    return np.interp(m, search.m, search.residuals[:, unit - 1])


def entered(search, steps):
    return [unit for step in search.steps if step.m in steps for unit in step.entered]


def outermost(search, sign):
    """Where the highest or the lowest trajectory is furthest from its neighbour."""
    late = sign * search.residuals[-40:-1]
    i = np.diff(np.sort(late)[:, -2:]).argmax()
    return (search.m[i - 40], sign * late[i].max()), [late[i].argmax() + 1]


def targets(search):
    """By view: two points on its lines, each with the units that it stands for."""
    y, last = search.observed[:, 0], int(search.m[-1])
    top, bottom = PATCH[int(y[np.array(PATCH) - 1].argmax())], int(y.argmin()) + 1
    late = np.argsort(search.entry_steps)[::-1] + 1
    far = next(unit for unit in late if abs(unit - late[0]) > 20)
    steps = [(m, search.position(m)) for m in (last - 2, last - 20)]
    irregular = search.variances["irregular"][:, 0]
    return {
        "series": [((unit, y[unit - 1]), [unit]) for unit in (top, bottom)],
        "trajectories": [outermost(search, sign) for sign in (1, -1)],
        "entry": [((search.entry_steps[unit - 1] - 0.4, unit), [unit]) for unit in (late[0], far)],
        "extremes": [((m, search.max_in[i]), entered(search, [m])) for m, i in steps],
        "hyperparameters": [((m, irregular[i]), entered(search, [m])) for m, i in steps],
    }


def axis_of(view):
    return "yaxis4" if view == "hyperparameters" else "yaxis"


def test_the_five_views_fit_the_screen_and_open_on_the_last_third(board, search):
    script = "return document.querySelector(arguments[0]).getBoundingClientRect()"
    for selector in ("#finding", "#step-bar", *(f"#{view}" for view in CORE_VIEWS)):
        box = board.js(script, selector)
        assert 48 <= box["top"] < box["bottom"] <= 900 and 0 <= box["left"] < box["right"] <= 1440
    third = np.quantile(search.m, [2 / 3, 1])
    for view in CORE_VIEWS[1:]:
        assert board.axis_range(view) == pytest.approx(third, abs=1.5)


@pytest.mark.parametrize("view", CORE_VIEWS)
def test_click_shift_click_and_escape(board, search, view):
    (first, units), (second, others) = targets(search)[view]
    board.point(view, first, axis=axis_of(view))
    board.selects(units)
    assert str(units[0]) in board.text("#selection")
    assert example()[0].series[0].label(units[0]) in board.text("#selection")
    assert all(board.ink(other) for other in CORE_VIEWS)
    board.point(view, second, axis=axis_of(view), shift=True)
    board.selects(units + others)
    board.point(view, first, axis=axis_of(view), shift=True)
    board.selects(set(others) - set(units))
    board.press(Keys.ESCAPE)
    board.selects([])
    assert not any(board.ink(other) for other in CORE_VIEWS)


@pytest.mark.parametrize("tool", ["select", "lasso"])
def test_a_small_brush_works_in_every_view(board, search, tool):
    board.use(tool)
    for view, (_, (point, units)) in targets(search).items():
        [(x, y)] = board.pixels(view, [point], axis_of(view))
        wide, high = (6, 0.7) if view == "entry" else (1.5, 5)
        corners = [(-wide, -high), (wide, high), (wide, -high), (0, -high), (-wide, high)]
        box = [(x + dx, y + dy) for dx, dy in corners]
        board.stroke(box[:2] if tool == "select" else [box[i] for i in (0, 4, 1, 2)])
        board.selects(units)
        board.select([])


@pytest.mark.parametrize("tool", ["select", "lasso"])
def test_a_brush_between_two_steps_catches_the_lines_that_pass(board, search, tool):
    board.use(tool)
    m = search.m[-25]
    ends = [[residual(search, unit, m + x) for x in (0.3, 0.7)] for unit in range(1, 145)]
    heights = np.sort(np.max(ends, axis=1))[-8:]
    gap = np.diff(heights).argmax()
    low, high = heights[gap : gap + 2].mean(), heights[-1] + 0.2
    corners = [(m + 0.3, high), (m + 0.7, high), (m + 0.7, low), (m + 0.3, low)]
    order = (0, 2) if tool == "select" else (0, 3, 2, 1)
    board.drag("trajectories", *(corners[i] for i in order))
    board.selects(np.flatnonzero(np.max(ends, axis=1) > low) + 1)


def test_a_lasso_leaves_out_what_it_goes_round(board, search):
    board.use("lasso")
    y = search.observed[:, 0]
    low, high = y.min() - 1, y.max() + 1
    outline = [(40.5, high), (50.5, high), (50.5, low - 1), (60.5, low - 1), (60.5, high)]
    board.drag("series", *outline, (70.5, high), (70.5, low - 2), (40.5, low - 2))
    board.selects([*range(41, 51), *range(61, 71)])


def test_a_click_between_two_points_of_a_line_takes_the_nearer(board, search):
    y = search.observed[:, 0]
    unit = int(np.abs(np.diff(y)).argmax()) + 1
    board.point("series", (unit + 0.65, 0.35 * y[unit - 1] + 0.65 * y[unit]))
    board.selects([unit + 1])


def test_a_flat_drag_takes_a_span_and_shows_it_before_the_release(board, search):
    low = search.observed.min() + 1
    board.drag("series", (PATCH[0] - 0.5, low), (PATCH[-1] + 0.5, low), release=False)
    board.until(lambda: f"{PATCH[0]}–{PATCH[-1]}" in board.text("#selection"))
    board.press(Keys.ESCAPE)
    board.mouse("mouseReleased", (300, 300), button="left")
    board.paint()
    assert board.state["selection"] == [] and not board.ink("series")
    last = int(search.m[-1])
    board.drag("extremes", (last - 4.5, 2.5), (last + 0.4, 2.5))
    board.selects(entered(search, range(last - 4, last + 1)))


def test_marks_lie_on_the_data_and_at_the_entry_steps(board, search):
    unit = PATCH[3]
    entry, m = search.entry_steps[unit - 1], search.m[-20]
    board.select([unit])
    assert board.ink("series", (unit, search.observed[unit - 1, 0]))
    assert board.ink("trajectories", (m, residual(search, unit, m)))
    assert board.ink("entry", (entry, unit))
    assert board.ink("extremes", (entry, search.max_in[search.position(entry)]))
    assert not board.ink("extremes", (m, search.max_in[-20]))


@pytest.mark.parametrize("view", CORE_VIEWS)
def test_hover_names_the_unit_its_date_its_value_and_its_entry(board, search, view):
    point, units = targets(search)[view][0]
    told = board.hover(view, point, axis_of(view))
    assert all(f"{unit} · {example()[0].series[0].label(unit)}" in told for unit in units)
    if len(units) == 1:
        assert f"Value\n{search.observed[units[0] - 1, 0]:g}\n" in told
        assert f"Entry step\n{search.entry_steps[units[0] - 1]}" in told


def test_selecting_asks_nothing_of_the_server_and_plotly_draws_nothing(board, search):
    board.js("""window.seen = [];
        for (const graph of document.querySelectorAll('.js-plotly-plot')) {
            graph.on('plotly_afterplot', () => seen.push('plot'));
        }
        const send = window.fetch;
        window.fetch = (url, sent) => {
            if (!/envelopes/.test(sent?.body)) seen.push(sent?.body ?? url);
            return send(url, sent);
        };""")
    point, units = targets(search)["trajectories"][0]
    board.point("trajectories", point)
    board.selects(units)
    board.until(lambda: "units" in board.driver.current_url)
    assert board.js("return seen") == []


def test_one_click_selects_the_italian_block(board):
    board.open_file(shared_path("data/italy_ipi_shifted.csv"))
    board.load(f"?data={board.query['data'][0]}")  # with the paper's model
    board.find("#finding", "above its path from April 1994 to January 1995")
    board.drawn()
    [(x, y)] = board.pixels("series", [(164.5, board.axis_range("series", "yaxis")[1])])
    board.stroke([(x, y - 7)])
    board.selects(range(160, 170))
    assert board.text("#selection") == "Selection: 160–169 (Apr 1994 – Jan 1995)"
    assert all(board.ink(view) for view in CORE_VIEWS)
    board.select([])
    board.drag("trajectories", (150, 6.1), (152, 13))
    board.selects(range(160, 170))
