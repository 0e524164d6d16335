# For speed.py: bootstrap refits of the full model in mgcv, warm-started and at fixed smoothing.
# Rscript speed_replicates.R PEER_SCRIPT SUMS.csv REPLICATES SMOOTHING
# Prints the seconds of the first fit, the seconds of all the refits, and how many refits failed.
args <- commandArgs(TRUE)
source(args[1])
sums <- read.csv(args[2], stringsAsFactors = TRUE)
key <- interaction(sums$type, sums$year, sums$distance, drop = TRUE)
cells <- sums[match(levels(key), key), c("type", "year", "distance")]
by_month <- function(x) Matrix::sparseMatrix(as.integer(key), sums$month, x = x)
events <- by_month(sums$events)
exposure <- by_month(sums$exposure)
months <- ncol(events)

model <- rate ~ type + s(year, by = type, bs = "cr", k = 5) + s(distance, by = type, bs = "cr", k = 5) +
  ti(year, distance, by = type, bs = "cr", k = 5)
cells$events <- Matrix::rowSums(events)
cells$exposure <- Matrix::rowSums(exposure)
used <- cells$exposure > 0
fixed <- if (args[4] != "REML") rep(as.numeric(args[4]), 4 * nlevels(sums$type))
first_seconds <- system.time(first <- suppressWarnings(tail_gam(model, cells[used, ], sp = fixed)))[3]

# The bases are built once and only the data change.
setup <- tail_gam(model, cells[used, ], sp = if (is.null(fixed)) first$sp else fixed, fit = FALSE)
set.seed(1)
failed <- 0
seconds <- system.time(for (b in seq_len(as.integer(args[3]))) {
  counts <- tabulate(sample(months, replace = TRUE), months)
  setup$w <- as.vector(exposure %*% counts)[used]
  setup$y <- as.vector(events %*% counts)[used] / pmax(setup$w, 1e-300)
  refit <- try(suppressWarnings(gam(G = setup, start = coef(first), scale = 1)), silent = TRUE)
  failed <- failed + (inherits(refit, "try-error") || !refit$converged)
})[3]
cat(first_seconds, seconds, failed, "\n")
