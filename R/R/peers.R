# The objects of BCEA and heemod.

# BCEA's `.comparison` leaves strategies out of the decision.
compared_in_bcea <- function(psa, he) {
  compared <- sort(unique(c(he[["ref"]], he[["comp"]])))
  if (length(he[["comp"]]) && length(compared) < ncol(psa$c)) {
    names <- psa$strategies %||% paste("Strategy", seq_len(ncol(psa$c)))
    message("As this bcea object's `.comparison` says, only these strategies are compared: ", toString(names[compared]))
    psa <- with_strategies(psa, compared)
    psa$strategies <- names[compared]
  }
  # BCEA's regressions are of increments over its first comparator.
  psa$reference <- if (length(he[["comp"]])) match(he[["comp"]][1], compared)
  psa$doubts <- c(
    if (inherits(he, "CEriskav")) "This bcea object has risk aversion, which is not used: the values are risk-neutral.",
    if (inherits(he, "mixedAn")) "This bcea object has market shares, which are not used: all have the best strategy."
  )
  psa
}

is_heemod_psa <- function(x) is.list(x) && is.data.frame(x[["psa"]]) && ".strategy_names" %in% names(x[["psa"]])

heemod_psa <- function(obj, ...) {
  if (!is_heemod_psa(obj)) abort("`obj` must be what heemod::run_psa() returned.")
  wanted <- c(".index", ".strategy_names", ".cost", ".effect", ".n_indiv", obj[["resamp_par"]])
  options <- list(...)
  options$keep <- union(options[["keep"]], obj[["resamp_par"]]) # heemod says that these are inputs
  do.call(as_psa, c(list(as.data.frame(obj$psa)[intersect(wanted, names(obj$psa))]), options))
}

#' A PSA from heemod, in voi's two parts
#'
#' These are for scripts that were written for voi. Every function here also takes what `heemod::run_psa()` returns, as
#' it is. Costs and effects are for each person, whatever the size of the model's cohort.
#'
#' @param obj What `heemod::run_psa()` returned.
#' @param k Willingness-to-pay values. By default those of BCEA, from 0 to 50,000.
#' @return The `outputs` and the `inputs` of [evppi()].
#' @examplesIf evsips_ready()
#' risk <- rbeta(100, 5, 15)
#' run <- list(resamp_par = "risk", psa = data.frame(
#'   .index = 1:100, .strategy_names = rep(c("old", "new"), each = 100), risk = risk,
#'   .cost = c(900 * risk, 500 * risk + 600), .effect = c(5 - risk, 5 - 0.9 * risk)
#' ))
#' evppi(import_heemod_outputs(run, k = 20000), import_heemod_inputs(run), "risk")
#' @export
import_heemod_outputs <- function(obj, k = NULL) heemod_psa(obj, k = k %||% seq(0, 50000, 100))

#' @rdname import_heemod_outputs
#' @export
import_heemod_inputs <- function(obj) heemod_psa(obj)$parameters

# If BCEA is attached after this package, its generic is the one that users reach.
#' @exportS3Method BCEA::evppi
evppi.evsips_psa <- function(he, ...) evppi(he, ...) # nolint: object_name_linter.
