# Without Python the tests skip, except under `make test`, which has set it up.
needs_python <- function() {
  if (nzchar(Sys.getenv("EVSI_PS_REQUIRE_ALL")) && !evsips_status()$ready) stop(evsips_status()$problem)
  testthat::skip_if_not(evsips_ready(), "Python is not set up")
}

quietly <- function(code) suppressWarnings(code, classes = "evsips_warning")

# Three strategies whose effects depend on p and u; y is a count that informs p.
toy <- function(draws = 600) {
  set.seed(1)
  inputs <- data.frame(p = stats::rbeta(draws, 8, 12), u = stats::rnorm(draws, 0.7, 0.05))
  inputs$y <- stats::rbinom(draws, 40, inputs$p)
  names <- list(NULL, c("Usual care", "Th\u00e9rapie \u6cbb", "C"))
  effects <- matrix(
    5 * inputs$u + outer(inputs$p * inputs$u, c(0, 1, 1.5)) + stats::rnorm(3 * draws, 0, 0.02), draws, dimnames = names
  )
  costs <- matrix(stats::rnorm(3 * draws, rep(c(0, 5600, 9000), each = draws), 500), draws, dimnames = names)
  list(outputs = list(e = effects, c = costs, k = c(18000, 20000)), inputs = inputs, nb = 20000 * effects - costs)
}

gain <- function(nb) mean(apply(nb, 1, max)) - max(colMeans(nb))

expect_input_error <- function(code, pattern) testthat::expect_error(code, pattern, class = "evsips_input_error")

# The value of information that leaves the expected gain normal.
normal_value <- function(sd, mean = 0.3) sd * stats::dnorm(mean / sd) - abs(mean) * stats::pnorm(-abs(mean) / sd)

# The gain is 0.3 + a + b, where each is standard normal.
normal_runs <- function(draws = 500) {
  set.seed(1)
  inputs <- data.frame(a = stats::rnorm(draws), b = stats::rnorm(draws))
  list(inputs = inputs, outputs = cbind(0, 0.3 + inputs$a + inputs$b))
}

# What the code prints in a fresh R, which runs `before` and then attaches evsips.
in_new_process <- function(code, before = NULL) {
  script <- tempfile(fileext = ".R")
  writeLines(c(paste0(".libPaths(", deparse1(.libPaths()), ")"), before, "library(evsips)", code), script)
  system2(file.path(R.home("bin"), "Rscript"), shQuote(script), stdout = TRUE, env = "R_TESTS=")
}
