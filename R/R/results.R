#' Results
#'
#' A result is a plain data frame with whichever of `method`, `pars`, `study`, `n`, `follow_up` and `k` apply, then
#' the value in a column named after the measure, then its standard error `se` and the 95% interval from `lower` to
#' `upper`. It holds nothing of Python, so it can be saved, or returned from a parallel worker, and then printed and
#' plotted anywhere.
#'
#' `attr(x, "about")` is a list with the `diagnostics`, `method`, `draws`, `seed`, `repeats`, `designs`, `assumptions`
#' and `ceilings`.
#'
#' @param x,object A result, or for the plots also a PSA, which gives the cost-effectiveness plane.
#' @param kind What goes along the plot: `"k"`, `"n"`, `"follow_up"`, or `"ranking"` for a row for each value. By
#'   default whichever has most values.
#' @param k The willingness to pay to show in a plot against `n`, or in a ranking. By default where the value peaks.
#' @param top The most curves or rows to draw.
#' @param ... Not used.
#' @return `summary()` gives the best size of an ENBS, and for any other result each curve's peak. `plot()` returns
#'   what it drew, invisibly, and `ggplot2::autoplot()` a ggplot.
#' @examplesIf evsips_status()$ready
#' result <- evppi(example_psa(1000), pars = list("p_event", "odds_ratio_a"), k = seq(0, 1e5, 5000))
#' summary(result)
#' plot(result)
#' plot(result, kind = "ranking", k = 75000)
#' if (requireNamespace("ggplot2", quietly = TRUE)) ggplot2::autoplot(result)
#' @name results
NULL

r_columns <- c(wtp = "k", parameters = "pars")

rename_columns <- function(table, to) {
  known <- is.data.frame(table) & names(table) %in% names(to)
  if (any(known)) names(table)[known] <- to[names(table)[known]]
  table
}

new_result <- function(reply) {
  about <- lapply(reply$about, rename_columns, r_columns)
  about$diagnostics$serious <- about$diagnostics$serious == 1
  about$rows <- nrow(reply$table)
  classes <- c(paste0("evsips_", about$measure), "evsips_result", "data.frame")
  structure(rename_columns(reply$table, r_columns), about = about, class = classes)
}

describe_result <- function(x, name) {
  about <- attr(x, "about")
  if (!inherits(x, "evsips_result") || !all(c(about$measure, "se", "lower", "upper") %in% names(x)) || is.null(about)) {
    abort("`", name, "` must be a result from evsips, with all its columns.")
  }
  python <- stats::setNames(names(r_columns), r_columns)
  list(table = rename_columns(plain(x), python), about = lapply(about, rename_columns, python))
}

plain <- function(x) list2DF(as.list(x)[seq_along(x)])

commas <- function(x, digits = 4) vapply(x, format, "", digits = digits, big.mark = ",", scientific = 12)

#' @export
`[.evsips_result` <- function(x, ...) {
  part <- NextMethod()
  if (is.data.frame(part)) attr(part, "about") <- attr(x, "about")
  part
}

#' @export
as.double.evsips_result <- function(x, ...) x[[attr(x, "about")$measure]]

#' @rdname results
#' @export
print.evsips_result <- function(x, ...) {
  about <- attr(x, "about")
  shown <- plain(x)
  long <- nrow(shown) > 120
  if (long) shown <- shown[seq(1, nrow(shown), length.out = 20), ]
  shown[] <- lapply(shown, function(column) if (is.numeric(column)) commas(column) else column)
  writeLines(c(about$heading, ""))
  print(shown, row.names = FALSE)
  if (long) cat("(20 of", commas(nrow(x)), "rows)\n")
  # The verdict is on the whole result, and may not hold for a part of it.
  notes <- about$diagnostics$text[identical(nrow(x), about$rows) | about$diagnostics$serious]
  if (length(notes)) writeLines(c("", strwrap(notes, exdent = 2)))
  invisible(x)
}

# For each row, a name made of whatever tells its curve from the others.
curve_names <- function(table, along) {
  keys <- setdiff(intersect(c("method", "pars", "study", "n", "follow_up"), names(table)), along)
  varying <- Filter(function(key) length(unique(table[[key]])) > 1, keys)
  parts <- lapply(if (length(varying)) varying else utils::head(keys, 1), function(key) {
    switch(key, n = paste("n =", commas(table$n, 12)), follow_up = paste("follow-up", table$follow_up), table[[key]])
  })
  if (length(parts)) do.call(paste, c(parts, sep = ", ")) else rep("", nrow(table))
}

#' @rdname results
#' @export
summary.evsips_result <- function(object, ...) {
  about <- attr(object, "about")
  if (identical(about$measure, "enbs")) {
    return(about$best)
  }
  table <- plain(object)
  ranked <- table[order(-table[[about$measure]]), ]
  peaks <- ranked[!duplicated(curve_names(ranked, "k")), ]
  rownames(peaks) <- NULL
  peaks
}
