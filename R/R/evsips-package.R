#' evsips: value of information by adaptive post-stratification
#'
#' **To run a script that was written for voi**, put `library(evsips); options(evsips.voi_shape = TRUE)` in place of
#' `library(voi)`. Every result then has just voi's columns. Without that option, [results] also have a standard error
#' and an interval, which `sapply()`, or renaming columns by position, would take for further values.
#'
#' Otherwise start with [evsi()], [evppi()] and [enbs()], or `vignette("bcea", "evsips")`. [evsips_status()] checks the
#' set-up.
#'
#' @section Conditions:
#' Bad input signals an error of class `evsips_input_error`, a fault in the set-up one of class `evsips_setup_error`,
#' and both are of class `evsips_error`. A doubtful result signals a warning of class `evsips_warning`.
#'
#' @keywords internal
"_PACKAGE"

state <- new.env(parent = emptyenv())

.onLoad <- function(libname, pkgname) { # nolint: object_name_linter.
  if (can_require()) request_from_reticulate(core_requirements())
}

abort <- function(..., class = "evsips_input_error") {
  stop(errorCondition(paste0(...), class = c(class, "evsips_error"), call = NULL))
}

doubt <- function(...) warning(warningCondition(paste0(...), class = "evsips_warning"))

`%||%` <- function(value, otherwise) if (is.null(value)) otherwise else value

without_nulls <- function(values) values[!vapply(values, is.null, TRUE)]

# Arguments that reached `...` are ones that this package does not have.
refuse_dots <- function(fun, ...) {
  if (...length()) {
    names <- ...names() %||% ""
    what <- toString(ifelse(is.na(names) | !nzchar(names), "an extra unnamed argument", paste0("`", names, "`")))
    abort("evsips::", fun, "() does not support ", what, ". See ?evsips::", fun, " for its arguments.")
  }
}

refuse_unknown <- function(fun, options, known) {
  do.call(refuse_dots, c(list(fun), options[!(names(options) %||% character(length(options))) %in% known]))
}

# The one of two names for an argument that was used.
either <- function(first, second) {
  if (!is.null(first) && !is.null(second)) {
    abort("Give `", deparse(substitute(first)), "` or `", deparse(substitute(second)), "`; not both.")
  }
  first %||% second
}
