"""The paper's full model on the same cells in mgcv."""

import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

import tailcore as tc
from tailcore.gam.fitting import fit_at
from tailcore.simulate.networks import simulate_network

SCRIPT = """
setwd(commandArgs(TRUE)[1]); suppressMessages(library(mgcv))
# Poisson counts whose rate lies between 1/2 and 1: the link is binomial's logit of 2 rate - 1.
logit <- fix.family.link(binomial()); share <- function(rate) 2 * rate - 1
bounded <- modifyList(poisson(), list(
  link = "half-logit", canonical = "none",
  linkfun = function(mu) logit$linkfun(share(mu)), linkinv = function(eta) (1 + logit$linkinv(eta)) / 2,
  mu.eta = function(eta) logit$mu.eta(eta) / 2, d2link = function(mu) 4 * logit$d2link(share(mu)),
  d3link = function(mu) 8 * logit$d3link(share(mu)), d4link = function(mu) 16 * logit$d4link(share(mu)),
  initialize = expression({n <- rep(1, nobs); mustart <- rep(0.75, nobs)}),
  aic = function(...) 0, ls = function(...) numeric(3)))
d <- read.csv("cells.csv"); d$type <- factor(d$type); d$rate <- d$events / d$exposure
form <- rate ~ type + s(year, by = type, k = 5, bs = "cr") + s(distance_km, by = type, k = 5, bs = "cr") +
  ti(year, distance_km, by = type, k = 5)
run <- function(...) suppressWarnings(gam(form, family = bounded, data = d, weights = exposure, ...))
reml <- run(method = "REML", scale = 1); gcv <- run(scale = -1)
write.csv(data.frame(reml = fitted(reml), gcv = fitted(gcv)), "fitted.csv")
writeLines(format(c(sum(reml$edf), gcv$gcv.ubre), digits = 15), "figures.txt")
sp <- rep(c(3, 40), 4); held <- gam(form, bounded, d, weights = exposure, method = "REML", scale = 1, sp = sp)
write.csv(data.frame(rate = fitted(held)), "held.csv")
X <- model.matrix(held); write.csv(X, "X.csv", row.names = FALSE); i <- 0
for (s in held$smooth) for (S in s$S) {
  i <- i + 1; full <- matrix(0, ncol(X), ncol(X)); at <- s$first.para:s$last.para
  full[at, at] <- sp[i] * S; write.csv(full, paste0("S", i, ".csv"), row.names = FALSE)
}
"""


@pytest.fixture(scope="module")
def both(tmp_path_factory):
    if not shutil.which("Rscript"):
        pytest.skip("R with mgcv is not installed")
    folder = tmp_path_factory.mktemp("mgcv")
    # Away from the link's ends, where the likelihood has several peaks and either program may take any.
    network = simulate_network("inverted-max-stable", range_km=2000, years=(1961, 2012), margins="uniform")
    margins = tc.fit_margins(network, margins="uniform")
    options = {"method": "published", "level": 0.7, "resolution": 130, "bootstrap": 0}
    fits = {name: tc.fit_dependence(margins, smoothing=name, **options) for name in ("reml", "gcv")}
    cells, sums = fits["reml"].layout.cell_table(), fits["reml"].response.sums
    cells.assign(events=sums.events[0, cells.index], exposure=sums.exposure[0, cells.index]).to_csv(
        folder / "cells.csv"
    )
    (folder / "run.R").write_text(SCRIPT)
    subprocess.run(["Rscript", folder / "run.R", folder], check=True)
    return fits, cells, folder


def rates(fit, gam, cells):
    return fit.response.link.inverse(fit.layout.design.predict(gam.coef[None]))[0, cells.index]


def test_same_smoothing_gives_the_same_fit(both):
    fits, cells, folder = both
    fit = fits["reml"]
    ours = fit.layout.design.predict(np.eye(fit.gam.model.size)).T[cells.index]
    change = np.linalg.lstsq(pd.read_csv(folder / "X.csv").to_numpy(), ours)[0]
    penalty = np.zeros(fit.gam.model.size)
    for i, own in enumerate(fit.gam.model.penalties):
        theirs = change.T @ pd.read_csv(folder / f"S{i + 1}.csv").to_numpy() @ change
        weight = np.trace(theirs) / own.sum()
        assert np.allclose(theirs, weight * np.diag(own), atol=1e-6 * theirs.max())
        penalty += weight * own
    gam = fit_at(fit.gam.model, fit.layout.design, fit.response, penalty)
    assert np.abs(rates(fit, gam, cells) - pd.read_csv(folder / "held.csv")["rate"]).max() < 1e-5


def test_automatic_smoothing_agrees(both):
    fits, cells, folder = both
    edf, gcv = np.loadtxt(folder / "figures.txt")
    fit = fits["reml"]
    gap = rates(fit, fit.gam, cells) - pd.read_csv(folder / "fitted.csv")["reml"]
    assert np.sqrt((gap**2).mean()) < 0.003
    assert fit.gam.edf.sum() == pytest.approx(edf, abs=2)

    fit = fits["gcv"]
    deviance = 2 * fit.response.loss(fit.layout.design.predict(fit.gam.coef[None]), [0])[0]
    assert len(cells) * deviance / (len(cells) - fit.gam.edf.sum()) ** 2 == pytest.approx(gcv, rel=0.01)
