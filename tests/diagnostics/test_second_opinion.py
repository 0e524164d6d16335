import numpy as np
import pytest

from tailcore.dependence import fit_dependence
from tailcore.diagnostics.second_opinion import second_opinion
from tailcore.errors import FitError


@pytest.mark.parametrize(("family", "regime"), [("max-stable", "ad"), ("gaussian", "ai")])
def test_pygam_agrees_inside_the_bounds(known, family, regime):
    fit = fit_dependence(known(family, 100, range_km=900), regime=regime, model="distance", bootstrap=0)
    table = second_opinion(fit).table
    assert set(table["link"]) == {"bounded"}
    ours = fit.predict(distance_km=table["distance_km"])
    np.testing.assert_allclose(table["estimate"], ours["estimate"], atol=0.03)


@pytest.mark.parametrize("failing", [("bounded",), ("bounded", "log")])
def test_a_failure_to_converge_is_said_and_not_printed(known, monkeypatch, capsys, failing):
    from pygam import GAM

    real = GAM._pirls

    def one_step(gam, *data):
        gam.max_iter = 1 if gam.link._name in failing else 30
        return real(gam, *data)

    monkeypatch.setattr(GAM, "_pirls", one_step)
    opinion = second_opinion(fit_dependence(known("gaussian", 30), model="distance", bootstrap=0))
    assert "pygam did not converge on “background” pairs" in opinion.notes[0]
    assert set(opinion.table["link"]) == {"bounded", "log"} - set(failing)
    assert capsys.readouterr().out == ""


def test_there_is_no_second_opinion_on_ims(known):
    with pytest.raises(FitError, match="ad or ai"):
        second_opinion(fit_dependence(known("gaussian", 14), regime="ims", model="distance", bootstrap=0))
