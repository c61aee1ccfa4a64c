# A result is a data frame, so its values can be changed. What was said of the old ones must not then go on.

error_columns <- c("se", "lower", "upper")
of_the_old_values <- c("ceilings", "means", "means_covariance", "covariances", "decisions", "choices", "rows")

# What a result remembers of itself.
as_computed <- function(table, measure) {
  if (all(c(measure, error_columns) %in% names(table))) {
    stats::setNames(table[c(measure, error_columns)], c("value", error_columns))
  }
}

# Rounding for show is no change. A result that was saved before it had a record shows one only by its interval.
was_changed <- function(x) {
  about <- attr(x, "about")
  value <- x[[about$measure %||% ""]]
  record <- about$computed
  if (!is.numeric(value)) {
    return(FALSE)
  }
  slack <- 0.005 * abs(value)
  if (is.null(record)) {
    return(any(value < x[["lower"]] - slack | value > x[["upper"]] + slack, na.rm = TRUE))
  }
  at <- match(x[["se"]] %||% NA, record$se)
  is_rounded <- !is.na(at) & abs(value - record$value[at]) <= pmax(slack, record$se[at] / 10)
  !all(value %in% record$value | is_rounded | is.na(value))
}

# Those that were left as they were.
stale_columns <- function(x) {
  record <- attr(x, "about")$computed
  present <- intersect(error_columns, names(x))
  if (is.null(record)) present else Filter(function(name) all(x[[name]] %in% record[[name]]), present)
}

# The result without anything that describes values which it no longer has. Doubts about them still hold.
as_it_stands <- function(x) {
  if (!was_changed(x)) {
    return(x)
  }
  about <- attr(x, "about")
  stale <- stale_columns(x)
  notes <- about$diagnostics[about$diagnostics$serious, ]
  if (length(stale)) {
    text <- paste0(
      "`", about$measure, "` was changed after it was computed, so its error (", toString(stale), ") is left out. ",
      "Scale those columns too; or use population_value() or net_health_benefit(), which do."
    )
    notes <- rbind(data.frame(text = text, code = "changed", serious = TRUE), notes)
  }
  about[c(of_the_old_values, "computed")] <- NULL
  about$diagnostics <- notes
  about$heading <- paste(toupper(about$measure), "that was changed after it was computed")
  x[stale] <- NULL
  structure(x, about = about)
}

# For the core, which needs all three. An error that is left out counts as none, and is warned of.
with_errors_as_they_stand <- function(x) {
  x <- as_it_stands(x)
  notes <- attr(x, "about")$diagnostics
  if (!all(error_columns %in% names(x))) {
    doubt(notes$text[notes$code == "changed"])
    value <- as.double(x)
    x$se <- x[["se"]] %||% (0 * value)
    x$lower <- x[["lower"]] %||% pmax(value - stats::qnorm(0.975) * x$se, 0)
    x$upper <- x[["upper"]] %||% (value + stats::qnorm(0.975) * x$se)
  }
  x
}
