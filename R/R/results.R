#' Results
#'
#' A result is a plain data frame with whichever of `scenario`, `method`, `pars`, `strategy`, `study`, `n`, `follow_up`
#' and `k` apply, then the value in a column named after the measure, then its standard error `se` and the 95% interval
#' from `lower` to `upper`. It holds nothing of Python, so it can be saved, or returned from a parallel worker, and then
#' printed and plotted anywhere.
#'
#' A result with one row acts as its value in arithmetic and comparisons, in `round()` and the like, and as the first
#' argument of `c()`, `sum()`, `max()` and the like. Anywhere else, such as in `sapply()`, use `as.numeric()`.
#'
#' After `options(evsips.voi_shape = TRUE)`, every function that voi has gives only voi's columns, and the EVPI of net
#' benefit is a plain number. `se = TRUE` then adds the standard error, as in voi.
#'
#' If you change a result's values but not its `se`, `lower` and `upper`, those are left out wherever it is printed,
#' plotted or used, with a warning. [population_value()] and [net_health_benefit()] scale them all.
#'
#' `attr(x, "about")` is a list with the `diagnostics`, `method`, `draws`, `seed`, `repeats`, `designs`, `assumptions`
#' and `ceilings`. For an EVSI it also has `decisions`: the `probability` that each `strategy` is chosen afterwards.
#'
#' @param x,object A result, or for the plots also a PSA, which gives the cost-effectiveness plane.
#' @param kind What goes along the plot: `"k"`, `"n"`, `"follow_up"`, or `"ranking"` for a row for each value. By
#'   default whichever has most values.
#' @param k The willingness to pay to show in a plot against `n`, or in a ranking. By default where the value peaks.
#'   On the plane it is drawn as a line.
#' @param top The most curves or rows to draw. By default every size, and the 7 or in a ranking the 20 most valuable
#'   parameters.
#' @param order Accepted from voi scripts. Parameters are always in order of their value.
#' @param ... For the plots: `main`, `sub`, `xlab`, `ylab`, `xlim`, `ylim`, `log`, `col`, `lty` and `lwd`, as in base
#'   graphics.
#' @return `summary()` gives the best size of an ENBS, and for any other result each curve's peak. `plot()` returns
#'   what it drew, invisibly, and `ggplot2::autoplot()` a ggplot.
#' @examplesIf evsips_ready()
#' result <- evppi(example_psa(1000), pars = list("p_event", "odds_ratio_a"), k = seq(0, 1e5, 5000))
#' summary(result)
#' plot(result)
#' plot(result, kind = "ranking", k = 75000)
#' if (requireNamespace("ggplot2", quietly = TRUE)) ggplot2::autoplot(result)
#' @name results
NULL

r_columns <- c(wtp = "k", parameters = "pars", population = "pop", horizon = "time", discount = "dis")

rename_columns <- function(table, to) {
  known <- is.data.frame(table) & names(table) %in% names(to)
  if (any(known)) names(table)[known] <- to[names(table)[known]]
  table
}

new_result <- function(reply) {
  about <- lapply(reply$about, rename_columns, r_columns)
  about$diagnostics$serious <- about$diagnostics$serious == 1
  about$rows <- nrow(reply$table)
  about$computed <- as_computed(reply$table, about$measure)
  classes <- c(paste0("evsips_", about$measure), "evsips_result", "data.frame")
  result <- structure(rename_columns(reply$table, r_columns), about = about, class = classes)
  ceilings <- about$ceilings # voi keeps the EVPPI of a study's parameters beside its EVSI
  if (!is.null(ceilings[["evppi"]])) attr(result, "evppi") <- ceilings[setdiff(names(ceilings), c("evpi", "limit"))]
  result
}

# For scripts that reshape or rename voi's columns by position, and so cannot take any more. `columns` are voi's.
in_voi_shape <- function(result, with_se = FALSE, columns = setdiff(names(result), error_columns)) {
  if (!isTRUE(getOption("evsips.voi_shape"))) {
    return(result)
  }
  kept <- attributes(result)
  result <- plain(result)[intersect(c(columns, if (with_se) "se"), names(result))]
  kept$names <- names(result)
  attributes(result) <- kept
  if (identical(names(result), "evpi")) result$evpi else result
}

describe_result <- function(x, name) {
  about <- attr(x, "about")
  if (!inherits(x, "evsips_result") || !all(c(about$measure, "se", "lower", "upper") %in% names(x)) || is.null(about)) {
    abort("`", name, "` must be a result from evsips, with all its columns.")
  }
  x <- with_errors_as_they_stand(x)
  about <- attr(x, "about")
  about$computed <- NULL
  python <- c(k = "wtp", pars = "parameters")
  list(table = rename_columns(plain(x), python), about = lapply(about, rename_columns, python))
}

plain <- function(x) list2DF(as.list(x)[seq_along(x)])

commas <- function(x, digits = 4) vapply(x, format, "", digits = digits, big.mark = ",", scientific = 12)

#' @export
`[.evsips_result` <- function(x, ...) {
  part <- NextMethod()
  if (is.data.frame(part)) attributes(part)[c("about", "check")] <- list(attr(x, "about"), attr(x, "check"))
  part
}

# What is known of several results together. Their designs stay known only if they are the same but for their sizes.
# Results in different units share nothing.
joint_about <- function(abouts) {
  about <- abouts[[1]]
  stacked <- function(name) {
    tables <- without_nulls(lapply(abouts, `[[`, name))
    if (length(unique(lapply(tables, names))) == 1) unique(do.call(rbind, tables))
  }
  is_shared <- function(name) all(vapply(abouts, function(other) identical(other[[name]], about[[name]]), TRUE))
  if (!all(vapply(c("measure", "people", "currency", "scenarios"), is_shared, TRUE))) {
    return(NULL)
  }
  designs <- stacked("designs")
  is_one_kind <- !anyDuplicated(unique(designs[c("study", "description")])$study)
  for (name in c("designs", "plans", "timing", "assumptions", "decisions", "covariances")) {
    about[[name]] <- if (is_one_kind) stacked(name)
  }
  about$computed <- if (!any(vapply(abouts, function(own) is.null(own$computed), TRUE))) stacked("computed")
  notes <- stacked("diagnostics")
  about$diagnostics <- notes[notes$serious, ]
  for (name in Filter(Negate(is_shared), c("means", "basis", "ceilings", "seed", "budgets"))) about[[name]] <- NULL
  about$heading <- if (is_shared("heading")) about$heading else paste(toupper(about$measure), "from several results")
  about$rows <- NULL
  about
}

#' @export
rbind.evsips_result <- function(..., deparse.level = 1) { # nolint: object_name_linter.
  parts <- without_nulls(list(...))
  ours <- vapply(parts, inherits, TRUE, "evsips_result")
  tables <- replace(parts, ours, lapply(parts[ours], plain))
  table <- do.call(rbind, c(tables, deparse.level = deparse.level))
  results <- parts[vapply(parts, NROW, 1) > 0]
  if (!length(results) || !all(vapply(results, inherits, TRUE, "evsips_result"))) {
    return(table)
  }
  about <- joint_about(lapply(results, attr, "about"))
  if (is.null(about)) table else structure(table, about = about, class = class(results[[1]]))
}

#' @export
as.double.evsips_result <- function(x, ...) x[[attr(x, "about")$measure]]

#' @rdname results
#' @export
print.evsips_result <- function(x, ...) {
  shown <- as_it_stands(x)
  about <- attr(shown, "about")
  shown <- plain(shown)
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

curve_keys <- c("scenario", "method", "pars", "strategy", "study", "n", "follow_up", "pop", "time", "dis")

# For each row, a name made of whatever tells its curve from the others.
curve_names <- function(table, along) {
  keys <- setdiff(intersect(curve_keys, names(table)), along)
  varying <- Filter(function(key) length(unique(table[[key]])) > 1, keys)
  parts <- lapply(if (length(varying)) varying else utils::head(keys, 1), function(key) {
    if (is.numeric(table[[key]])) paste(sub("_", "-", key), "=", commas(table[[key]], 12)) else table[[key]]
  })
  if (length(parts)) do.call(paste, c(parts, sep = ", ")) else rep("", nrow(table))
}

#' @rdname results
#' @export
summary.evsips_result <- function(object, ...) {
  object <- as_it_stands(object)
  about <- attr(object, "about")
  if (identical(about$measure, "enbs")) {
    return(if (identical(nrow(object), about$rows)) about$best else best_of_rows(plain(object), about))
  }
  table <- plain(object)
  ranked <- table[order(-table[[about$measure]]), ]
  peaks <- ranked[!duplicated(curve_names(ranked, "k")), ]
  rownames(peaks) <- NULL
  peaks
}

#' Write a result to Excel
#'
#' Numbers stay numbers, and a last sheet says how they were computed.
#'
#' @param x A result.
#' @param file The workbook to write, which ends in `.xlsx`. If anything fails, an existing one is left as it was.
#' @return Its path, invisibly.
#' @examplesIf evsips_ready()
#' to_excel(evppi(example_psa(1000)), tempfile(fileext = ".xlsx"))
#' @export
to_excel <- function(x, file) {
  if (!inherits(x, "evsips_result") || is.null(attr(x, "about"))) abort("`x` must be a result from evsips.")
  x <- as_it_stands(x)
  about <- attr(x, "about")
  labelled <- function(label, text) data.frame(label = rep_len(label, length(text)), text = as.character(text))
  notes <- about$diagnostics[identical(nrow(x), about$rows) | about$diagnostics$serious, ]
  lines <- rbind(
    labelled("Result", unlist(about$heading)), labelled(ifelse(notes$serious, "Warning", "Note"), notes$text),
    labelled(trimws(paste("Assumed", about$assumptions$study)), about$assumptions$text)
  )
  best <- if (identical(about$measure, "enbs")) summary(x)
  tables <- list(
    Result = plain(x), `Best size` = best, Choices = about$choices, Ceilings = about$ceilings,
    Decisions = about$decisions
  )
  arguments <- list(output = path.expand(file), tables = without_nulls(tables), lines = lines)
  invisible(call_core("to_excel", arguments, list(output = "file")))
}
