# The mgcv side of speed.py, which writes the two files read here. Prints a name and its seconds on each line.
report <- function(name, runs, task) {
  cat(name, min(replicate(runs, system.time(task())[["elapsed"]])), "\n")
}
fit <- function(response, data, terms) {
  mgcv::gam(stats::reformulate(terms, "response"), data = cbind(response, data))
}

set.seed(1)
trial <- read.csv("trial.csv")
arms <- c("p_side_effect_a", "p_side_effect_b")
sizes <- c(50, 100, 200, 400, 800)
costs <- as.matrix(trial[grep("^Cost", names(trial))])
effects <- as.matrix(trial[grep("^QALYs", names(trial))])
counts <- lapply(sizes, function(n) as.data.frame(lapply(trial[arms], rbinom, n = nrow(trial), size = n)))
tensor <- sprintf("te(%s, bs = 'cr')", toString(arms))
gain <- function(outcome) outcome[, 2] - outcome[, 1]

report("one_fit", 9, function() fit(gain(75000 * effects - costs), counts[[3]], tensor))
report("grid_fits", 3, function() {
  for (data in counts) lapply(list(costs, effects), function(outcome) fit(gain(outcome), data, tensor))
})

ranking <- read.csv("ranking.csv")
report("ranking", 2, function() {
  for (name in paste0("p", 0:99)) fit(ranking$nb_new, ranking[name], sprintf("te(%s, bs = 'cr')", name))
})
