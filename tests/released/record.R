# The R half of record.py: each function's arguments, and one of each kind of object that a user might save.
library(evsips)
source("../designs.R")
exports <- sort(getNamespaceExports("evsips"))
arguments <- lapply(stats::setNames(nm = exports), function(name) names(formals(getExportedValue("evsips", name))))

psa <- example_psa(100)
trial <- study_two_arm_binary("p_side_effect_a", "p_side_effect_b", dropout = 0.1)
both <- trial + study_normal_mean("c_event", sd = 5e4)
value <- evsi(psa, study = list(Trial = trial, Both = both), n = c(50, 200), k = 75000, seed = 1)
results <- list(
  evpi = evpi(psa, k = c(50000, 75000)),
  of_net_benefit = evpi(75000 * psa$e - psa$c),
  evppi = evppi(psa, k = 75000),
  evsi = value,
  population = population_value(value, population = 500, horizon = 10),
  enbs = enbs(value, population = 500, horizon = 10, setup_cost = c(1e5, 2e5), cost_per_participant = 400),
  compare = compare(psa, pars = "p_event", k = 75000, methods = c("ps", "ps_reg"))
)
saved <- list(
  arguments = arguments, psa = psa, read = read_psa("psa.csv", k = 75000), study = both, results = results,
  best = as.data.frame(summary(results$enbs)),
  by_voi = as.data.frame(enbs(value, costs_setup = 1e5, costs_pp = 400, pop = 500, time = 10))
)
saved$designs <- every_design
saved$with_priors <- read_psa("psa.csv", k = 75000, priors = "priors.csv")
saved$with_priors_evpi <- evpi(saved$with_priors)
saved$runs <- read_psa("runs.csv", k = 20000)
saved$prices <- scenarios_of_price(psa, "Treatment B", reductions = c(0, 5000))
saved$evpis <- list(runs = evpi(saved$runs), prices = evpi(saved$prices, k = 75000))
# Not the recorder's own folder.
for (name in c("read", "with_priors", "runs")) saved[[name]]$files$path <- basename(saved[[name]]$files$path)
saveRDS(saved, "saved.rds", compress = "xz")
