# Other packages' objects as the plain description of a PSA that the core takes.

as_table <- function(x, name) {
  if (!is.data.frame(x) && !is.matrix(x)) {
    abort("`", name, "` must be a data frame or matrix with one row for each draw, but is of class ", class(x)[1], ".")
  }
  x <- as.data.frame(as_value(x), stringsAsFactors = FALSE, optional = !is.null(colnames(x)))
  x[] <- lapply(x, as_value)
  x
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
  if (is.numeric(inputs) && is.null(dim(inputs))) inputs <- data.frame(input = as_value(inputs))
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

# The core pairs the columns by their names, where those say more than their order.
costs_and_effects <- function(costs, effects, strategies, labels) {
  names <- list(costs = colnames(costs), effects = colnames(effects))
  found <- list(c = as_numbers(costs, labels[1]), e = as_numbers(effects, labels[2]))
  found$strategies <- strategies %||% names[[1]] %||% names[[2]]
  if (all(lengths(names) > 0) && !identical(names[[1]], names[[2]])) {
    found$e <- found$e[, unlist(call_core("effect_order", lapply(names, as.list))) + 1, drop = FALSE]
  }
  found
}

with_strategies <- function(psa, columns) {
  for (name in intersect(c("nb", "c", "e"), names(psa))) psa[[name]] <- psa[[name]][, columns, drop = FALSE]
  psa$strategies <- psa$strategies[columns]
  psa
}

# With the reference strategy first, which is the one that a regression takes increments over.
with_reference <- function(psa, ref, method = NULL) {
  is_the_default <- is.null(method) || identical(method, "ps_auto") # which gives the same for any
  ref <- ref %||% if (!is_the_default) psa[["reference"]]
  if (is.null(ref)) {
    return(psa)
  }
  if (!is.null(psa$table)) psa <- unclass(load_psa("validate", psa_arguments(psa, NULL)["psa"], NULL))
  names <- unlist(psa$strategies)
  at <- if (is.character(ref)) match(ref, names) else ref
  if (length(at) != 1 || !at %in% seq_along(names)) {
    abort("`ref` must be the name or the number of one of the strategies: ", toString(names), ".")
  }
  with_strategies(psa, c(at, seq_along(names)[-at]))
}

# `outputs` and `inputs` as a list with `c` and `e`, or `nb`, or an unread `table`; `parameters`; and any `k` of its
# own.
describe_psa <- function(outputs, inputs = NULL) {
  if (inherits(outputs, "evsips_scenarios")) {
    return(describe_scenarios(outputs, inputs))
  }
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
    found <- costs_and_effects(outputs[["c"]], outputs[["e"]], outputs[["interventions"]], labels)
    return(c(if (inherits(outputs, "bcea")) compared_in_bcea(found, outputs) else found, list(k = outputs[["k"]])))
  }
  if (is_heemod_psa(outputs)) {
    return(unclass(heemod_psa(outputs)))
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
  if (is_list_of_draws(outputs)) {
    return(unclass(psa_of_draws(outputs)))
  }
  abort(
    "`outputs` must be a net benefit matrix or data frame, list(e, c, k), a bcea object, a dampack psa, a hesim ce, ",
    "or what heemod::run_psa() or read_psa() returns; but it is of class ", class(outputs)[1], "."
  )
}

draws_of <- function(psa) nrow(psa[["nb"]] %||% psa[["c"]] %||% psa[["table"]])

keep_draws <- function(psa, rows) {
  if (!is.null(psa[["scenarios"]])) abort("Scenarios use all their draws. Shorten each PSA before naming it.")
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

# Every measure takes these among its `...`, as as_psa() does.
of_priors <- c("priors", "exact_priors", "more_draws")

besides_priors <- function(options) options[!(names(options) %||% character(length(options))) %in% of_priors]

with_priors <- function(psa, declared) {
  if (!is.null(psa[["scenarios"]])) {
    psa$scenarios <- lapply(psa$scenarios, with_priors, declared)
    return(psa)
  }
  arguments <- psa_arguments(psa[names(psa) != "price"], NULL, names(Filter(is.atomic, psa$parameters)))
  read <- load_psa("validate", c(arguments["psa"], named_options("as_psa", declared)), arguments$wtp)
  c(describe_psa(read), psa[intersect(c("price", "reference"), names(psa))])
}

# The PSA with only its first `nsim` draws, and with any priors among the `options`.
prepare_psa <- function(outputs, inputs, nsim = NULL, options = list()) {
  psa <- describe_psa(outputs, inputs)
  if (!is.null(nsim)) {
    check_count(nsim, "nsim", draws_of(psa))
    psa <- keep_draws(psa, seq_len(nsim))
  }
  declared <- without_nulls(options[intersect(names(options), of_priors)])
  if (length(declared)) with_priors(psa, declared) else psa
}

# Inputs often have columns that no analysis could use, such as dates, lists or notes. Unless one is `used`, it is no
# concern of the core's.
usable_inputs <- function(inputs, used) {
  is_usable <- function(column) {
    is_plain <- is.atomic(column) && is.null(dim(column)) && !anyNA(column)
    is_plain && (is.character(column) || is.factor(column) || is.logical(column) ||
      (is.numeric(column) && all(abs(column) < 1e50)))
  }
  is_named_once <- !names(inputs) %in% c("", NA, names(inputs)[duplicated(names(inputs))])
  kept <- tolower(names(inputs)) %in% tolower(used) | (is_named_once & vapply(inputs, is_usable, TRUE))
  factors_as_numbers(list2DF(as.list(inputs)[kept], nrow(inputs)))
}

# All the text in a list, which includes the name of every column that it refers to.
names_in <- function(x) if (is.list(x)) unlist(lapply(x, names_in), use.names = FALSE) else if (is.character(x)) x

# Whether an unnamed argument holds parameters' draws, rather than their names or positions.
holds_draws <- function(value) {
  is_table <- !is.null(dim(value))
  is_from_bcea <- is.list(value) && "mat" %in% names(value)
  has_fractions <- is.double(value) && any(value %% 1 != 0, na.rm = TRUE)
  is_table || is_from_bcea || has_fractions
}

# As in voi, `inputs` may be one parameter's draws. It goes by the name that the call has for it.
named_if_a_vector <- function(inputs, pars, gam_formula, code) {
  if (!is.numeric(inputs) || !is.null(dim(inputs))) {
    return(inputs)
  }
  in_formula <- if (is.character(gam_formula)) all.vars(str2lang(gam_formula))
  name <- if (is.character(pars)) pars[1] else in_formula[1] %||% if (is.name(code)) as.character(code) else "input"
  stats::setNames(data.frame(as_value(inputs)), name)
}

# The arguments that every measure passes to the core. `used` names the inputs that the call is about.
psa_arguments <- function(psa, k, used = character()) {
  k <- k %||% psa[["k"]]
  psa[c("k", "reference")] <- NULL
  psa[["scenarios"]] <- if (length(psa[["scenarios"]])) lapply(psa$scenarios, function(own) psa_arguments(own, k)$psa)
  if (!is.null(psa$parameters)) {
    # A PSA that the core has read keeps all its columns, with any doubts about them.
    psa$parameters <- usable_inputs(psa$parameters, if (is.null(psa$account)) used else names(psa$parameters))
  }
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
