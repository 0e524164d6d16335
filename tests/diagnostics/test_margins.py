from dataclasses import replace

from tailcore.diagnostics.margins import doubtful_margins
from tailcore.margins import fit_margins
from tailcore.settings import Settings
from tailcore.simulate.networks import simulate_network, town_layout


def test_bad_and_missing_margins_are_listed_for_the_selection():
    network = simulate_network(stations=town_layout({"background": 3, "traffic": 2}))
    maxima = network.maxima[
        (network.maxima["station_id"] != "SIM0005") | (network.maxima["year"] == 2000)
    ].copy()
    maxima.loc[10, "value"] = 1e5
    margins = fit_margins(replace(network, maxima=maxima))
    table, sentence = doubtful_margins(margins, Settings())
    problems = dict(zip(table["station_id"], table["problem"], strict=True))
    assert "far outside" in problems["SIM0001"]
    assert problems["SIM0005"].startswith("left out")
    assert "4 of 5" in sentence
    assert f"fit badly: {margins.report['poor_fit'].sum()}." in sentence
    assert "SIM0001" not in set(doubtful_margins(margins, Settings(types="traffic"))[0]["station_id"])
