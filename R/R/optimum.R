# The best size among the rows of an ENBS. It needs no Python, so that it serves for saved results and their subsets.

scenario_keys <- c("scenario", "study", "k", "pop", "time", "dis")

row_keys <- function(table, keys) do.call(paste, c(list(character(nrow(table))), plain(table)[keys], sep = "\r"))

near_the_best <- function(size, enbs, tolerance) range(size[enbs >= max(enbs) - tolerance * abs(max(enbs))])

# For a subset of a result, what the core's table of the best sizes would be.
best_of_rows <- function(table, about) {
  size <- intersect(names(size_labels), names(table))
  if (!length(size) || !nrow(table)) {
    return(table)
  }
  if (is.null(table[["enbs"]])) abort("The best size needs the column `enbs`, which this part of the result lacks.")
  budget <- about$budgets$budget[match(table[["study"]] %||% "", about$budgets$study)]
  if (length(budget) && !is.null(table[["cost"]])) table <- table[table$cost <= budget, ]
  if (any(table[[size]] > 0)) table <- table[table[[size]] > 0, ]
  key <- row_keys(table, intersect(scenario_keys, names(table)))
  rows <- lapply(unname(split(table, factor(key, unique(key)))), function(own) {
    best <- own[which.max(own$enbs), ]
    best[paste0(size, c("_low", "_high"))] <- as.list(near_the_best(own[[size]], own$enbs, about$tolerance %||% 0.05))
    best
  })
  best <- do.call(rbind, c(list(table[0, ]), rows))
  rownames(best) <- NULL
  best[intersect(names(about$best), names(best))]
}

smoothed_enbs <- function(x, smooth_df) {
  if (!requireNamespace("mgcv", quietly = TRUE)) {
    abort("Smoothing needs mgcv. Run install.packages(\"mgcv\").", class = "evsips_setup_error")
  }
  sizes <- length(unique(x$n))
  basis <- smooth_df %||% min(6, sizes - 1)
  if (basis < 3 || basis > sizes) abort("Smoothing needs at least 4 sizes, and a `smooth_df` from 3 to their number.")
  terms <- stats::as.formula(paste0("enbs ~ s(n, k = ", as.integer(basis), ")"), env = asNamespace("mgcv"))
  every_size <- data.frame(n = seq(min(x$n), max(x$n)))
  cbind(every_size, enbs = c(stats::predict(mgcv::gam(terms, data = x), every_size)))
}

check_enbs_table <- function(x) {
  has_numbers <- function(name) is.numeric(x[[name]]) && length(x[[name]]) > 0 && !anyNA(x[[name]])
  if (!is.data.frame(x) || !has_numbers("n") || !has_numbers("enbs")) {
    abort("`x` must be a data frame with numbers in the columns `n` and `enbs`.")
  }
}

#' The best size in a table of ENBS
#'
#' As in voi. `summary()` of an [enbs()] result also gives it, for each willingness to pay, and [best_size()] chooses
#' the sizes to try.
#'
#' @param x A data frame with `n` and `enbs`, for one willingness to pay.
#' @param pcut Sizes whose ENBS is within this share of the best count as near-optimal.
#' @param smooth Whether to fit a GAM, and search every whole size in the range of `n`.
#' @param smooth_df The size of its basis. By default 6, or less with few sizes.
#' @param keep_preds Whether to keep the values that were searched, as the attribute `"preds"`.
#' @return A data frame with one row: `enbsmax` at the size `nmax`, and the near-optimal sizes `nlower` to `nupper`.
#' @examples
#' enbs_opt(data.frame(n = c(100, 200, 400, 800), enbs = c(3, 9.7, 10, 6)))
#' @export
enbs_opt <- function(x, pcut = 0.05, smooth = FALSE, smooth_df = NULL, keep_preds = FALSE) {
  check_enbs_table(x)
  if (length(unique(row_keys(x, intersect(scenario_keys, names(x))))) > 1) {
    doubt("`x` has several thresholds, designs or scenarios, and the best of them all was taken. Give the rows of one.")
  }
  values <- if (isTRUE(smooth)) smoothed_enbs(plain(x), smooth_df) else plain(x)
  near <- near_the_best(values$n, values$enbs, pcut)
  optimum <- data.frame(
    ind = x[["ind"]][1] %||% 1, enbsmax = max(values$enbs), nmax = values$n[which.max(values$enbs)],
    nlower = near[1], nupper = near[2]
  )
  if (isTRUE(keep_preds)) attr(optimum, "preds") <- cbind(values[c("n", "enbs")], optimum)
  optimum
}

with_voi_columns <- function(result, smooth, smooth_df) {
  about <- attr(result, "about")
  best <- about$best
  keys <- intersect(scenario_keys, names(best))
  ind <- match(row_keys(result, keys), row_keys(best, keys))
  optimum <- data.frame(
    enbsmax = best$enbs, nmax = best[["n"]] %||% NA, nlower = best$n_low %||% NA, nupper = best$n_high %||% NA
  )
  if (isTRUE(smooth)) {
    smoothed <- lapply(split(plain(result), ind), enbs_opt, about$tolerance, TRUE, smooth_df)
    optimum <- do.call(rbind, unname(smoothed))[names(optimum)]
  }
  result[c("sd", "pce", "ind")] <- list(result$se, result$probability_pays, ind)
  result[names(optimum)] <- optimum[ind, ]
  result <- structure(result, enbsmax = cbind(best[keys], optimum, ind = seq_len(nrow(best))))
  # voi names only the terms that vary, and numbers their combinations only if there is one such term at most.
  varying <- Filter(function(key) length(unique(best[[key]])) > 1, setdiff(keys, "study"))
  columns <- c("study", "n", "k", "enbs", "sd", "pce", if (length(varying) < 2) "ind", varying, names(optimum))
  in_voi_shape(result, columns = columns)
}
