# What a call costs in R beyond the same call in Python, at 10,000 draws: Rscript benchmarks/r_overhead.R
library(evsips)

psa <- example_psa(10000)
outputs <- list(e = psa$e, c = psa$c, k = seq(0, 150000, length.out = 501))
arms <- c("p_side_effect_a", "p_side_effect_b")
reticulate::py_run_string("
import timeit, numpy, evsi_ps as ev
psa, wtp = ev.example(10000), numpy.linspace(0, 150000, 501)
trial = ev.studies.TwoArmBinary('p_side_effect_a', 'p_side_effect_b')
")

show <- function(what, in_r, in_python) {
  ours <- min(replicate(9, system.time(in_r())[["elapsed"]]))
  theirs <- reticulate::py_eval(sprintf("min(timeit.repeat(lambda: %s, number=1, repeat=9))", in_python))
  cat(sprintf(
    "%-18s %.3f s more (target <= 0.1); %.1f times Python's %.3f s\n", what, ours - theirs, ours / theirs, theirs
  ))
}

show("evpi", function() evpi(outputs), "ev.evpi(psa, wtp=wtp)")
show("evppi", function() evppi(outputs, psa$parameters, arms), "ev.evppi(psa, trial.parameters, wtp=wtp)")
show(
  "evsi, 5 sizes",
  function() evsi(outputs, psa$parameters, "trial_binary", pars = arms, n = 1:5 * 100, seed = 1),
  "ev.evsi(psa, study=trial, n=range(100, 501, 100), wtp=wtp, rng=1)"
)
