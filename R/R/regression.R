# With check = TRUE a result keeps what is needed to fit any of its regressions again.
with_check <- function(result, check, arguments) {
  if (isTRUE(check)) attr(result, "check") <- without_nulls(arguments)
  result
}

one_of <- function(value, known, name) {
  value <- value %||% known[1]
  if (length(value) != 1 || !value %in% known) {
    abort("`", name, "` cannot be ", toString(value), ". The result has ", toString(unique(known), 200), ".")
  }
  value
}

regression_arguments <- function(x, pars, n) {
  kept <- attr(x, "check")
  if (is.null(kept)) abort("Call evppi() or evsi() with check = TRUE, and give check_regression() that result.")
  shared <- kept[intersect(c("psa", "method", "gam_formula"), names(kept))]
  if (isTRUE(attr(x, "about")$method %in% c("is", "mm"))) {
    abort("This method regresses on the study's parameters. Check that with evppi(..., check = TRUE).")
  }
  if (!is.null(kept[["study"]])) {
    size <- one_of(n, x[["n"]] %||% x[["follow_up"]], "n")
    return(c(shared, kept[c("study", "rng")], list(size = size, design = x[["study"]][1])))
  }
  if (!is.null(kept[["summaries"]])) {
    return(c(shared, list(columns = kept$summaries)))
  }
  group <- one_of(if (length(pars)) paste(pars, collapse = ","), x$pars, "pars")
  c(shared, list(columns = kept$parameters[[group]] %||% group))
}

plot_residuals <- function(fitted, residuals, label) {
  before <- graphics::par(mfrow = 1:2, las = 1)
  on.exit(graphics::par(before))
  graphics::plot(
    fitted, residuals, pch = 16, cex = 0.4, col = grDevices::adjustcolor(palette[1], 0.3),
    xlab = paste("Fitted", label), ylab = "", main = "Residuals, and their trend"
  )
  graphics::abline(h = 0, col = "grey40")
  graphics::lines(stats::lowess(fitted, residuals, f = 0.2, iter = 0), col = palette[2], lwd = 2)
  graphics::hist(residuals, 40, col = "grey80", border = NA, xlab = "Residual", ylab = "", main = "Their distribution")
}

#' Check a regression behind an EVPPI or EVSI
#'
#' Plots the residuals against the fitted values. Their trend should be flat at zero; their spread and shape do not
#' matter. For a study, it shows one data set for each draw. Any priors are not used.
#'
#' @param x What [evppi()] or [evsi()] returned with `check = TRUE`.
#' @param pars,n The group of parameters, or the study's size. By default the first.
#' @param comparison Which strategy's increments over the first to check: 1 for the second strategy, and so on.
#' @param outcome `"costs"` or `"effects"`, if the PSA has those.
#' @param plot Whether to draw.
#' @return A list with `AIC` and `gcv`, which compare fits to the same outcomes; lower is better. Its attribute
#'   `"values"` has the `fitted` values and `residuals`.
#' @examplesIf evsips_ready()
#' check_regression(evppi(example_psa(1000), pars = "p_event", check = TRUE), outcome = "effects")
#' @export
check_regression <- function(x, pars = NULL, n = NULL, comparison = 1, outcome = "costs", plot = TRUE) {
  arguments <- regression_arguments(x, pars, n)
  fit <- suppressWarnings(call_core("regression", arguments), classes = "evsips_warning")
  roles <- if (is.null(x[["k"]])) "net benefit" else c("costs", "effects")
  role <- if (length(roles) == 1) 1 else match(one_of(outcome, roles, "outcome"), roles)
  others <- ncol(fit$fitted) / length(roles)
  column <- (role - 1) * others + one_of(comparison, seq_len(others), "comparison")
  values <- data.frame(fitted = fit$fitted[, column], residuals = fit$observed[, column] - fit$fitted[, column])
  if (isTRUE(plot)) plot_residuals(values$fitted, values$residuals, paste("incremental", roles[role]))
  draws <- nrow(values)
  variance <- mean(values$residuals^2)
  criteria <- list(
    AIC = draws * (log(2 * pi * variance) + 1) + 2 * (fit$freedom + 1), gcv = variance / (1 - fit$freedom / draws)^2
  )
  structure(criteria, values = values, class = "evsips_check")
}

#' @export
print.evsips_check <- function(x, ...) {
  cat("AIC ", commas(x$AIC, 6), "; generalised cross-validation ", commas(x$gcv), "\n", sep = "")
  invisible(x)
}
