from itertools import pairwise

import numpy as np
import pytest

from orsa_lib.report.plots import fan_chart, histogram, new_figure, to_png, waterfall


def test_waterfall_ends_at_the_sum_of_its_steps():
    _, axes = new_figure()
    waterfall(axes, ("SCR", 1000), {"Market": 200, "Reserves": -300}, "Own capital")
    assert [(bar.get_x(), bar.get_width()) for bar in axes.patches] == [
        (0, 1000),
        (1000, 200),
        (1200, -300),
        (0, 900),
    ]
    assert [text.get_text() for text in axes.texts] == ["1,000", "+200", "−300", "900"]


def test_fan_chart_draws_central_bands():
    _, axes = new_figure()
    fan_chart(axes, [2007, 2008], np.outer(np.linspace(0, 1, 1001), [0, 1]), bands=[0.9])
    heights = axes.collections[0].get_paths()[0].vertices[:, 1]
    assert sorted(set(heights.round(9))) == pytest.approx([0, 0.05, 0.95])
    assert list(axes.lines[0].get_ydata()) == [0, 0.5]


def test_labels_are_never_mathematics():
    figure, axes = new_figure(height=1.5)
    # As mathematics, this label would raise an error.
    histogram(axes, np.arange(1.0, 2000), {r"$\frac$": 5})
    axes.set_xscale("log")
    assert to_png(figure).startswith(b"\x89PNG")
    assert "1,000" in [label.get_text() for label in axes.get_xticklabels()]


@pytest.mark.parametrize("size", [5.0, 6e8, 2e10])
@pytest.mark.parametrize("columns", [1, 3])
def test_ticks_of_large_amounts_do_not_touch(size, columns):
    figure, panels = new_figure(columns=columns, squeeze=False)
    for axes in panels.flat:
        waterfall(axes, ("SCR", size), {"A step with a long name"[: 24 // columns]: size / 5}, "Total")
    to_png(figure)
    for axes in panels.flat:
        shown = [x for x in axes.get_xticklabels() if x.get_position()[0] <= axes.get_xlim()[1]]
        boxes = [label.get_window_extent() for label in shown]
        assert len(boxes) > 1 and all(left.x1 < right.x0 for left, right in pairwise(boxes))
