# The regressions of other R packages, as the core takes a smoother.

# `fit_one(response, y)` gives a list of the `fitted` values and their degrees of `freedom`.
smoother_of <- function(fit_one) {
  function(x, y) {
    y <- y[, apply(y, 2, stats::var) > 0, drop = FALSE]
    colnames(y) <- sprintf("y%d", seq_len(ncol(y)))
    fits <- lapply(seq_len(ncol(x)), function(at) {
      is_flat <- stats::var(x[, at]) == 0 || ncol(y) == 0
      if (is_flat) list(fitted = rep(mean(x[, at]), nrow(x)), freedom = 1) else fit_one(x[, at], y)
    })
    freedom <- max(vapply(fits, `[[`, 1, "freedom"))
    list(fitted = vapply(fits, function(fit) c(fit$fitted), x[, 1]), freedom = min(freedom, nrow(x)))
  }
}

fit_earth <- function(response, y, ...) {
  fit <- earth::earth(y, response, ...)
  # As in earth's own criterion, each knot counts beside its coefficient.
  list(fitted = fit$fitted.values, freedom = 2 * length(fit$selected.terms) - 1)
}

# A linear smoother's fitted values have, in all, its degrees of freedom times the residual variance.
fit_bart <- function(response, y, ...) {
  fit <- dbarts::bart(y, response, verbose = FALSE, ...)
  draws <- matrix(fit$yhat.train, ncol = length(response))
  list(fitted = colMeans(draws), freedom = sum(apply(draws, 2, stats::var)) / mean(fit$sigma^2))
}

# mgcv's process has one length scale, so the summaries are put in standard units. voi's two options set how its own
# is fitted, and have no counterpart.
fit_gp <- function(response, y, gp_hyper_n = NULL, maxSample = NULL) { # nolint: object_name_linter.
  data <- data.frame(scale(y), response = response)
  linear <- ncol(y) + 1
  basis <- min(linear + c(10, 30, 100)[min(ncol(y), 3)], nrow(unique(y)) - 1) # the first is mgcv's default
  term <- if (basis > linear) {
    sprintf("s(%s, bs = 'gp', k = %d, xt = list(max.knots = 500))", toString(colnames(y)), basis)
  } else {
    paste(colnames(y), collapse = " * ")
  }
  fit <- mgcv::gam(stats::as.formula(paste("response ~", term), env = asNamespace("mgcv")), data = data)
  list(fitted = fit$fitted.values, freedom = sum(fit$edf))
}

# Each method's package, its fit, and the function whose arguments a user may give.
r_methods <- list(
  earth = list(package = "earth", fit = fit_earth, takes = c("earth.default", "earth.fit")),
  bart = list(package = "dbarts", fit = fit_bart, takes = "bart"),
  gp = list(package = "mgcv", fit = fit_gp, takes = character())
)

r_smoother <- function(method, options, fun) {
  own <- r_methods[[method]]
  if (!requireNamespace(own$package, quietly = TRUE)) {
    abort(
      "method = \"", method, "\" needs the package ", own$package, ". Run install.packages(\"", own$package, "\").",
      class = "evsips_setup_error"
    )
  }
  known <- lapply(c(own$fit, lapply(own$takes, utils::getFromNamespace, own$package)), function(f) names(formals(f)))
  refuse_unknown(fun, options, setdiff(unlist(known), c("response", "x", "y", "x.train", "y.train", "...")))
  list(name = method, smoother = smoother_of(function(response, y) do.call(own$fit, c(list(response, y), options))))
}
