# Other packages' objects as the plain description of a PSA that the core takes.

as_table <- function(x, name) {
  if (!is.data.frame(x) && !is.matrix(x)) {
    abort("`", name, "` must be a data frame or matrix with one row for each draw, but is of class ", class(x)[1], ".")
  }
  as.data.frame(x, stringsAsFactors = FALSE, optional = !is.null(colnames(x)))
}

# A factor whose labels are numbers stands for those numbers. Any other is a set of categories, and its codes say as
# much.
factors_as_numbers <- function(frame) {
  frame[] <- lapply(frame, function(column) {
    if (!is.factor(column)) {
      return(column)
    }
    labels <- suppressWarnings(as.numeric(levels(column)))
    if (anyNA(labels)) as.integer(column) else labels[column]
  })
  frame
}

# BCEA's createInputs returns a list that holds the table as `mat`.
as_inputs <- function(inputs) {
  if (is.list(inputs) && !is.data.frame(inputs) && !is.null(inputs[["mat"]])) inputs <- inputs[["mat"]]
  if (is.numeric(inputs) && is.null(dim(inputs))) inputs <- data.frame(input = inputs)
  if (!is.null(inputs)) as_table(inputs, "inputs")
}

as_numbers <- function(x, name) {
  x <- as_table(x, name)
  numeric <- vapply(x, function(column) is.numeric(column) || is.logical(column), TRUE)
  if (!all(numeric)) {
    abort("Column ", which(!numeric)[1], " of `", name, "` is not numeric. Keep only one column for each strategy.")
  }
  as.matrix(x)
}

costs_and_effects <- function(costs, effects, strategies, labels) {
  names <- list(colnames(costs), colnames(effects))
  if (length(names[[1]]) && !anyDuplicated(names[[1]]) && identical(sort(names[[1]]), sort(names[[2]]))) {
    effects <- as_table(effects, labels[2])[match(names[[1]], names[[2]])]
  }
  strategies <- strategies %||% names[[1]] %||% names[[2]]
  list(c = as_numbers(costs, labels[1]), e = as_numbers(effects, labels[2]), strategies = strategies)
}

# `outputs` and `inputs` as a list with `c` and `e`, or `nb`, or an unread `table`; `parameters`; and any `k` of its
# own.
describe_psa <- function(outputs, inputs = NULL) {
  psa <- if (inherits(outputs, "evsips_psa")) {
    unclass(outputs)
  } else if (is.data.frame(outputs) || (is.matrix(outputs) && !is.null(colnames(outputs)))) {
    list(table = as_table(outputs, "outputs"))
  } else if (is.matrix(outputs)) {
    list(nb = as_numbers(outputs, "outputs"))
  } else {
    describe_list(outputs)
  }
  if (is.null(psa$table)) {
    psa$strategies <- as.list(
      as.character(psa$strategies %||% paste("Strategy", seq_len(ncol(psa[["nb"]] %||% psa[["c"]]))))
    )
  }
  psa$parameters <- as_inputs(inputs %||% psa$parameters)
  psa
}

describe_list <- function(outputs) {
  has <- function(...) is.list(outputs) && all(c(...) %in% names(outputs))
  if (has("c", "e")) { # voi's list, or a bcea object, whose columns keep their order whichever is the reference
    labels <- c("outputs$c", "outputs$e")
    return(c(
      costs_and_effects(outputs[["c"]], outputs[["e"]], outputs[["interventions"]], labels), list(k = outputs[["k"]])
    ))
  }
  if (has("cost", "effectiveness")) { # dampack
    found <- costs_and_effects(
      outputs$cost, outputs$effectiveness, outputs$strategies, c("outputs$cost", "outputs$effectiveness")
    )
    return(c(found, list(parameters = outputs$parameters, currency = outputs$currency)))
  }
  if (has("costs", "qalys")) { # hesim
    return(unclass(as_psa(outputs)))
  }
  abort(
    "`outputs` must be a net benefit matrix or data frame, list(e, c, k), a bcea object, a dampack psa, a hesim ce, ",
    "or what read_psa() returns; but it is of class ", class(outputs)[1], "."
  )
}

draws_of <- function(psa) nrow(psa[["nb"]] %||% psa[["c"]] %||% psa[["table"]])

keep_draws <- function(psa, rows) {
  draws <- draws_of(psa)
  for (name in intersect(c("nb", "c", "e", "table", "parameters"), names(psa))) {
    if (nrow(psa[[name]]) == draws) psa[[name]] <- psa[[name]][rows, , drop = FALSE]
  }
  psa
}

check_count <- function(count, name, most) {
  if (!is.numeric(count) || length(count) != 1 || !count %in% seq_len(most)) {
    abort("`", name, "` must be a whole number from 1 to the number of draws, ", most, ".")
  }
}

# The PSA with only its first `nsim` draws.
prepare_psa <- function(outputs, inputs, nsim = NULL) {
  psa <- describe_psa(outputs, inputs)
  if (is.null(nsim)) {
    return(psa)
  }
  check_count(nsim, "nsim", draws_of(psa))
  keep_draws(psa, seq_len(nsim))
}

# The arguments that every measure passes to the core.
psa_arguments <- function(psa, k) {
  k <- k %||% psa[["k"]]
  psa[["k"]] <- NULL
  if (!is.null(psa$parameters)) psa$parameters <- factors_as_numbers(psa$parameters)
  list(psa = without_nulls(psa), wtp = k)
}

# Columns of the inputs, given by name or position, as a list of names.
input_names <- function(columns, psa, name) {
  known <- names(psa$parameters %||% psa$table)
  if (!is.numeric(columns)) {
    return(if (!is.null(columns)) as.list(as.character(unlist(columns))))
  }
  if (!all(columns %in% seq_along(known))) {
    abort("`", name, "`: there is no column ", setdiff(
      columns, seq_along(known)
    )[1], ". The inputs have ", length(known), ".")
  }
  as.list(known[columns])
}

# One group or a list of groups, each named as voi names it.
input_groups <- function(pars, psa, name) {
  if (is.null(pars)) {
    return(NULL)
  }
  groups <- lapply(if (is.list(pars)) pars else list(pars), input_names, psa, name)
  labels <- names(groups) %||% character(length(groups))
  unnamed <- is.na(labels) | !nzchar(labels)
  labels[unnamed] <- vapply(groups[unnamed], paste, "", collapse = ",")
  if (anyDuplicated(labels)) abort("`", name, "`: the group '", labels[anyDuplicated(labels)], "' is repeated.")
  stats::setNames(groups, labels)
}
