import json

import numpy as np
from streamlit.testing.v1 import AppTest


def sent(points):
    def script(points):
        import numpy as np

        from tailcore.dashboard import charts
        from tailcore.plots.theme import new_panels, panel

        figure = new_panels(["a", "b"], "Across")
        y = np.r_[np.nan, np.full(points - 1, 1.23456e-7)].astype(np.float32)
        figure.add_scatter(x=np.arange(points) / 3, y=y, **panel(1))
        figure.layout.xaxis2.showgrid = True
        charts.show(figure)

    app = AppTest.from_function(script, args=(points,), default_timeout=60).run()
    return json.loads(app.get("plotly_chart")[0].proto.spec)


def test_values_arrive_whole_as_lists_and_the_figures_own_layout_wins():
    spec = sent(3)
    assert spec["data"][0]["x"] == [0, 1 / 3, 2 / 3]
    assert spec["data"][0]["y"][0] is None
    np.testing.assert_allclose(spec["data"][0]["y"][1:], 1.23456e-7, rtol=1e-6)
    layout = spec["layout"]
    assert "template" not in layout
    assert (layout["xaxis"]["showgrid"], layout["xaxis2"]["showgrid"]) == (False, True)
    assert layout["xaxis2"]["title"]["text"] == "Across"
    assert layout["yaxis2"]["automargin"] and layout["yaxis2"]["tickfont"] == layout["yaxis"]["tickfont"]


def test_a_large_figure_stays_binary():
    assert "bdata" in sent(20_000)["data"][0]["y"]
