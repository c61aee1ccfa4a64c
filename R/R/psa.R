new_psa <- function(psa, k = NULL) {
  psa$strategies <- as.character(psa$strategies)
  for (name in intersect(c("c", "e", "nb"), names(psa))) colnames(psa[[name]]) <- psa$strategies
  psa$k <- k
  structure(psa, class = "evsips_psa")
}

# The core declares the options, and refuses any other name. A named vector crosses as a list, to keep its names.
named_options <- function(fun, options) {
  do.call(refuse_dots, c(list(fun), options[!nzchar(names(options) %||% character(length(options)))]))
  by_name <- names(options) %in% c("select", "sheet", "object")
  options[by_name] <- lapply(options[by_name], function(value) if (is.null(names(value))) value else as.list(value))
  if (!is.null(options[["priors"]])) options$priors <- prior_sources(options[["priors"]])
  more <- options[["more_draws"]]
  if (is.function(more)) options$more_draws <- function(n) factors_as_numbers(as_table(more(n), "more_draws(n)"))
  if (!is.null(dim(more))) options$more_draws <- factors_as_numbers(as_table(more, "more_draws"))
  options
}

# Text by name is one source, and a list is several.
prior_sources <- function(priors) {
  if (!is.null(dim(priors))) {
    return(prior_table(priors))
  }
  is_text <- function(own) is.character(own) && length(own) == 1
  is_by_name <- !is.null(names(priors)) && all(vapply(priors, is_text, NA))
  if (is_by_name) as.list(priors) else if (is.list(priors)) lapply(unname(priors), prior_sources) else priors
}

# It keeps the names of its rows as a first column.
prior_table <- function(priors) {
  table <- as_table(priors, "priors")
  if (.row_names_info(table) < 0 || "name" %in% tolower(names(table)) || !is.character(attr(table, "row.names"))) {
    return(table)
  }
  stats::setNames(cbind(rownames(table), table), c("name", names(table)))
}

is_an_object <- function(x) !is.null(dim(x)) || (is.list(x) && !all(vapply(x, is.character, TRUE)))

load_psa <- function(name, arguments, k) new_psa(call_core(name, arguments, list(parameters = "parameters")), k)

#' Load a PSA
#'
#' `read_psa()` loads an export as it was saved by TreeAge, Excel, SAVI, BCEAweb, heemod, hesim, dampack, Amua, Stan,
#' BUGS, Stata or R (as text, `.rds`, `.rda` or `.RData`): one file, or several side by side. `read_psa_files()` takes
#' a file for each role. `as_psa()` does the same for a data frame, or for any object that [evpi()] takes. Print the
#' result to see how it was read. A doubt about the reading is a warning here, and a diagnostic of every result.
#'
#' @param ... For `read_psa()`, first the files, or an object as for `as_psa()`. Then options, needed only when the
#'   headers do not say enough or an error asks for them. Columns are given by name, or by position from 1.
#'   * `costs`, `effects`, `net_benefit`: one column for each strategy. In `read_psa_files()` these are `cost_columns`,
#'     `effect_columns` and `net_benefit_columns`. `net_benefit` may be a function of the parameters.
#'   * `parameters` (`parameter_columns`), `ignore`: the columns to keep as inputs, or to leave out.
#'   * `keep`: columns that you have checked. They raise no doubt, and are parameters unless they are outcomes.
#'   * `strategies`: other names for the strategies.
#'   * `strategy_column`, `draw_column`: the keys of a long table.
#'   * `select`: one of several stacked analyses, as in `list(dr = 0.03)`. For hesim, `costs.dr` and `effects.dr`
#'     choose each rate separately.
#'   * `incremental`: whether the outcomes are increments over a comparator.
#'   * `higher_is_better`: `FALSE` if effects are harms, such as DALYs.
#'   * `cohort_size`: the number of people for whom the outcomes are totals.
#'   * `transposed`: whether each draw is a column rather than a row.
#'   * `drop_incomplete`: leave out, and count, draws with a missing value.
#'   * `currency`: a symbol or code for plots and reports.
#'   * `priors`: the distributions that the parameters were drawn from, which make every estimate far more precise. A
#'     data frame or file as [priors_template()] gives, or text by name, as in `c(p = "beta(15, 85)")`; or a list of
#'     those. A square matrix with the parameters' names, as from `vcov()` or `chol()`, makes their normal priors joint.
#'   * `exact_priors`: `TRUE` if the priors' short numbers are what the model used, and not rounded.
#'   * `more_draws`: for the same purpose, many further draws of parameters without outcomes: a data frame, a file, or
#'     a function of `n` like voi's `par_fn`. Use it for MCMC posteriors.
#'   * For files: `sheet`, `object` (in R data), `encoding`, `separator`, `decimal`, and `draw_lines` (the first and
#'     last line of draws).
#' @param costs,effects,net_benefit,parameters The file for each role.
#' @param x A data frame of draws, a list with one element for each draw, or any `outputs` of [evpi()].
#' @param inputs The parameters' draws, if `x` lacks them.
#' @param k Willingness-to-pay values to keep with the PSA.
#' @param draws,seed The size of the example, and its seed.
#' @return A list of class `evsips_psa`, with matrices `c` and `e` (or `nb`), the data frame `parameters`, and
#'   `strategies`. `example_psa()` is the medical problem of Hironaka and Goda (arXiv:2111.12278), at `k` = 75,000.
#' @examplesIf evsips_ready()
#' psa <- example_psa(500)
#' draws <- data.frame(psa$parameters[1:3], cost = psa$c, qalys = psa$e)
#' as_psa(draws)
#'
#' file <- tempfile(fileext = ".csv")
#' write.csv2(draws, file)
#' summary(read_psa(file), k = 75000)
#'
#' files <- replicate(2, tempfile(fileext = ".csv"))
#' write.csv(psa$c, files[1])
#' write.csv(psa$e, files[2])
#' plot(read_psa_files(costs = files[1], effects = files[2]))
#' @export
read_psa <- function(..., k = NULL) {
  given <- list(...)
  is_path <- !nzchar(names(given) %||% character(length(given)))
  if (any(vapply(given[is_path], is_an_object, TRUE))) {
    return(as_psa(..., k = k))
  }
  options <- named_options("read_psa", given[!is_path])
  paths <- lapply(unlist(given[is_path]), function(path) if (is.character(path)) path.expand(path) else path)
  load_psa("read_psa", c(list(paths = unname(paths)), options), k)
}

#' @rdname read_psa
#' @export
read_psa_files <- function(costs = NULL, effects = NULL, net_benefit = NULL, parameters = NULL, ..., k = NULL) {
  files <- list(costs = costs, effects = effects, net_benefit = net_benefit, parameters = parameters)
  options <- named_options("read_psa_files", list(...))
  load_psa("read_psa_files", c(lapply(without_nulls(files), path.expand), options), k)
}

#' @rdname read_psa
#' @export
as_psa <- function(x, inputs = NULL, ..., k = NULL) {
  if (is_heemod_psa(x)) {
    return(heemod_psa(x, inputs, ..., k = k))
  }
  if (is_list_of_draws(x) && is.null(inputs)) {
    return(psa_of_draws(x, ..., k = k))
  }
  options <- named_options("as_psa", list(...))
  frames <- frames_to_read(x, inputs, says_how = !all(names(options) %in% beside_outputs))
  if (!is.null(frames)) {
    if (!is.null(inputs)) frames$parameters <- factors_as_numbers(as_inputs(inputs))
    return(load_psa("recognise", c(list(frames = frames), options), k))
  }
  refuse_unknown("as_psa", options, beside_outputs)
  psa <- describe_psa(x, inputs)
  arguments <- psa_arguments(psa, k, names(Filter(is.atomic, psa$parameters)))
  load_psa("validate", c(arguments["psa"], options), arguments$wtp)
}

# The options that apply even when the outcomes are known already.
beside_outputs <- c("keep", of_priors)

# The tables whose columns' roles are still to be found, or NULL if `x` is an `outputs` of evpi().
frames_to_read <- function(x, inputs, says_how) {
  if (is.data.frame(x) || is.matrix(x)) {
    if (says_how || !is_only_outputs(x, inputs)) list(table = as_table(x, "x"))
  } else if (is.list(x) && all(c("costs", "qalys") %in% names(x))) {
    list(costs = as_table(x$costs, "x$costs"), effects = as_table(x$qalys, "x$qalys"))
  }
}

# Whether a table is net benefit throughout, as evpi() would take it, and not an export to be read by its headers.
is_only_outputs <- function(x, inputs) {
  is.null(colnames(x)) || call_core("is_only_outputs", list(frame = as_table(x, "x"), has_inputs = !is.null(inputs)))
}

#' @rdname read_psa
#' @export
example_psa <- function(draws = 10000, seed = 1) load_psa("example", list(draws = draws, rng = seed), 75000)

#' A table of priors to fill in
#'
#' Lists the parameters, most influential first, with the likely family of each. Fill in the numbers that the model drew
#' from, and give the table as `priors` to [as_psa()] or [read_psa()]. Rows left empty follow the others. Do not fit the
#' numbers to the PSA's own draws: that adds nothing, and makes the intervals too narrow.
#'
#' @inheritParams evppi
#' @param k One willingness to pay, at which to judge influence. Without it, costs and effects count equally.
#' @return A data frame with `name` and `distribution`; empty columns for `alpha` and `beta`, or for a `mean` with an
#'   `se` or with `lower` and `upper`; and each parameter's `influence`, as a share of the variance.
#' @examplesIf evsips_ready()
#' set.seed(1)
#' inputs <- data.frame(p = rbeta(500, 15, 85), cost = rgamma(500, 16, 0.008))
#' outputs <- cbind(nb_old = 0, nb_new = 20000 * inputs$p - inputs$cost - 900)
#' priors <- priors_template(outputs, inputs)
#' priors[priors$name == "p", c("alpha", "beta")] <- c(15, 85)
#' priors[priors$name == "cost", c("distribution", "mean", "se")] <- list("gamma", 2000, 500)
#' priors$distribution[priors$name == "p"] <- "beta"
#' evpi(as_psa(outputs, inputs, priors = priors))
#' @export
priors_template <- function(outputs, inputs = NULL, k = NULL) {
  arguments <- psa_arguments(describe_psa(outputs, inputs), k)
  if (is.null(k) && length(arguments$wtp) > 1) arguments$wtp <- NULL
  call_core("priors_template", arguments)
}

#' @export
print.evsips_psa <- function(x, ...) {
  counts <- commas(c(draws_of(x), length(x$strategies), ncol(x$parameters)))
  cat("PSA with", counts[1], "draws,", counts[2], "strategies and", counts[3], "parameters\n")
  writeLines(formatDL(paste0("  ", x$account$label, ":"), x$account$text, indent = 18))
  invisible(x)
}

#' @export
summary.evsips_psa <- function(object, k = if (length(object[["k"]]) == 1) object[["k"]], ...) {
  call_core("summary", list(psa = psa_arguments(describe_psa(object), NULL)$psa, wtp = k))
}
