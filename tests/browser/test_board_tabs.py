"""The banner and the tabs are linked like the five views."""

import numpy as np
from selenium.webdriver import Keys

import fsengine
from tests.browser import views
from tests.browser.views import PATCH, example

board = views.board


def number(text):
    return float(text.replace("−", "-"))


def test_the_banner_and_the_findings_table_select_a_finding(board):
    when = example()[0].series[0].span_label(PATCH[0], PATCH[-1])
    board.click("#finding button", "above its path from April 2020 to January 2021")
    board.selects(PATCH)
    board.press(Keys.ESCAPE)
    board.selects([])
    [row] = [row for row in board.rows("findings") if row[1] == when]
    low, high = map(number, row[4].split(" to "))
    assert low < number(row[3]) < high and number(row[5]) > 4
    board.click("#fs-findings-table tr", when)
    board.selects(PATCH)
    board.find("#fs-findings-table tr[aria-selected=true]", when)
    assert board.drawn().ink("cleaned")


def test_the_steps_table_is_the_papers_table_and_works_by_keyboard(board):
    steps = example()[1].steps[::-1]
    board.open_tab("steps")
    rows = board.rows("steps")
    assert [int(row[0]) for row in rows] == [step.m for step in steps]
    for row, step in zip(rows[:20], steps, strict=False):
        moved = [tuple(int(x.split()[0]) for x in cell.split(",") if x) for cell in row[1:3]]
        assert moved == [step.entered, step.left]
    board.click("#fs-steps-table tbody tr")
    board.selects(steps[0].entered)
    board.press(Keys.ARROW_DOWN, Keys.ARROW_DOWN, Keys.ENTER)
    board.selects(steps[2].entered)
    assert board.state["step"] == steps[2].m


def test_the_residuals_follow_the_cursor(board):
    search = example()[1]
    board.open_tab("residuals")
    board.js("fsboard.setStep(arguments[0])", int(search.m[-11]))
    residuals = search.residuals[-11]
    unit = int(np.abs(residuals).argmax()) + 1
    board.find("#fs-residuals-table tbody tr:first-child", f"{residuals[unit - 1]:.2f}")
    assert board.rows("residuals")[0][0].startswith(f"{unit} · ")
    board.point("residuals", (unit, residuals[unit - 1] / 2))
    board.selects([unit])
    assert board.ink("residuals", (unit, residuals[unit - 1]))
    board.drag("residuals", (9.5, 0), (20.5, 0))
    board.selects(range(10, 21))


def test_components_are_those_of_the_step(board):
    search = example()[1]
    m = int(search.m[-11])
    board.open_tab("components")
    board.js("fsboard.setStep(arguments[0])", m)
    board.find("#components-card .fs-caption", f"m = {m}")
    level = fsengine.smooth(search, m).components["level"]
    board.drawn().point("components", (PATCH[4], level[PATCH[4] - 1]))
    board.selects([PATCH[4]])
    assert board.ink("components", (PATCH[4], level[PATCH[4] - 1])) and board.ink("auxiliary")


def test_diagnostics_select_the_units_that_entered(board):
    search = example()[1]
    board.open_tab("diagnostics")
    normality = fsengine.diagnostics(search).statistics["normality"]
    board.point("diagnostics", (search.m[-1], normality[-1]))
    board.selects(search.steps[-1].entered)
    assert board.ink("p-values")


def test_compare_shows_three_methods_and_selects_their_findings(board):
    board.open_tab("compare")
    assert "The methods" in board.text("#fs-compare-lead")
    heads = board.text("#fs-compare-table thead").strip().split("\t")
    assert heads == ["When", "Forward search", "Chen–Liu", "X-13", "Agreement"]
    board.point("methods", (PATCH[3], 0), axis="yaxis2")
    board.selects(PATCH)
    board.find("#fs-compare-table tr[aria-selected=true]", "above its path from April 2020")
    board.choose("#profiles-card select", "LS")
    assert "X-13: t of LS" in board.find("#profiles").text
    board.choose("#leave-out-card select", "5")
    statistic = fsengine.leave_k_out(example()[1], 5).statistic
    start = int(np.nanargmax(statistic)) + 1
    board.point("leave-out", (start, statistic[start - 1]))
    board.selects(range(start, start + 5))
    assert board.ink("profiles")
