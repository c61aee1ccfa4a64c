# What a study observes, from the several ways in which R users say it, as the core takes it.

voi_study <- function(study, pars, aux_pars) {
  needs <- c(binary = 1, trial_binary = 2, normal_known = 1)
  if (length(study) != 1 || !study %in% names(needs)) {
    abort("`study` cannot be '", toString(study), "'. Use ", toString(names(needs)), ", or one from ?studies.")
  }
  if (length(pars) != needs[[study]]) {
    abort("The study '", study, "' needs ", needs[[study]], " name(s) in `pars`, but has ", length(pars), ".")
  }
  if (length(extra <- setdiff(names(aux_pars), if (study == "normal_known") "sd"))) {
    abort("The study '", study, "' does not support `", extra[1], "` in `aux_pars`.")
  }
  switch(study,
    binary = study_binary(pars[[1]]),
    trial_binary = study_two_arm_binary(pars[[1]], pars[[2]]),
    normal_known = study_normal_mean(pars[[1]], aux_pars[["sd"]] %||% 1)
  )
}

as_seed <- function(seed) seed %||% sample.int(.Machine$integer.max, 1)

# Run `code` from a seed, and leave the user's random numbers where they were.
with_seed <- function(seed, code) {
  if (!exists(".Random.seed", globalenv())) stats::runif(1)
  before <- get(".Random.seed", globalenv())
  on.exit(assign(".Random.seed", before, globalenv()))
  set.seed(seed)
  code
}

# A function without an argument `n` simulates one size, whichever is asked for.
takes_a_size <- function(study) {
  if (is.function(study)) {
    return(any(c("n", "...") %in% names(formals(study))))
  }
  !is.list(study) || all(vapply(study, takes_a_size, TRUE))
}

# The user's function, bound to the inputs, as a function of a size and a seed. The core may send others.
simulator <- function(own, psa) {
  takes <- sub("...", "n", names(formals(own$datagen_fn)), fixed = TRUE)
  if (!takes_a_size(own$datagen_fn) && psa$several_sizes) {
    abort("`datagen_fn` has no argument `n`, so it cannot give several sizes.")
  }
  function(n, seed, inputs = psa$parameters %||% psa$table) {
    offered <- without_nulls(list(n = n, pars = own$pars))
    arguments <- c(list(inputs), offered[names(offered) %in% takes], own$aux_pars)
    data <- with_seed(seed, do.call(own$datagen_fn, arguments))
    if (is.data.frame(data)) factors_as_numbers(as.data.frame(data)) else data
  }
}

# A design, or a list of competing ones, as the core takes it.
describe_study <- function(study, psa) {
  if (is.list(study) && !inherits(study, "evsips_study")) {
    if (length(setdiff(names(study), "")) < length(study)) {
      abort("A list of designs in `study` needs a distinct name for each.")
    }
    return(list(designs = lapply(study, describe_study, psa)))
  }
  study <- as_study(study)
  own <- study$options
  if (study$design == "Custom") {
    study$options <- list(
      simulate = simulator(own, psa), rows = draws_of(psa), parameters = as.list(own$pars), arms = own$arms,
      follow_up = own$follow_up
    )
    return(study)
  }
  describe_part <- function(part) if (inherits(part, "evsips_study")) describe_study(part, psa) else part
  for (slot in intersect(c("values", "options"), names(study))) study[[slot]] <- lapply(study[[slot]], describe_part)
  study
}

# As in voi, `n` is 100 if it is left out, unless the sizes are to be `searched` for.
study_arguments <- function(psa, study, datagen_fn, pars, aux_pars, summaries, n, seed, repeats, searched = FALSE) {
  pars <- unlist(input_names(pars, psa, "pars"))
  if (!is.null(study) && !is.null(datagen_fn)) doubt("`datagen_fn` was not used, since `study` was given too.")
  if (!is.null(study %||% datagen_fn)) {
    if (is.null(study)) {
      study <- study_custom(datagen_fn, pars, aux_pars = aux_pars)
    } else if (is.character(study)) {
      study <- voi_study(study, pars, aux_pars)
    } else if (!is.null(pars) || !is.null(aux_pars)) {
      abort("A design names its own parameters, so leave out `pars` and `aux_pars`.")
    }
    study <- describe_study(study, c(psa, list(several_sizes = searched || length(unlist(n)) > 1)))
    seed <- as_seed(seed)
  }
  list(
    study = study, summaries = input_names(summaries, psa, "summaries"), n = n, usual_n = if (!searched) 100,
    rng = seed, repeats = repeats
  )
}
