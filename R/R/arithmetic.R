# A result that holds one value acts as that number, as voi's EVPI of net benefit is one.

is_one_value <- function(x) {
  inherits(x, "evsips_result") && nrow(x) == 1 && all(c(attr(x, "about")$measure, "se", "lower", "upper") %in% names(x))
}

# Any other result is treated as the data frame that it is.
as_operand <- function(x) {
  if (is_one_value(x)) as.double(x) else if (inherits(x, "evsips_result")) plain(x) else x
}

#' @export
Ops.evsips_result <- function(e1, e2) {
  operator <- get(.Generic) # nolint: object_usage_linter.
  if (missing(e2)) operator(as_operand(e1)) else operator(as_operand(e1), as_operand(e2))
}

#' @export
Math.evsips_result <- function(x, ...) {
  if (is_one_value(x)) get(.Generic)(as.double(x), ...) else NextMethod() # nolint: object_usage_linter.
}

#' @export
Summary.evsips_result <- function(..., na.rm = FALSE) { # nolint: object_name_linter.
  do.call(.Generic, c(lapply(list(...), as_operand), na.rm = na.rm)) # nolint: object_usage_linter.
}

#' @export
c.evsips_result <- function(...) do.call(c, lapply(list(...), as_operand))

#' @export
mean.evsips_result <- function(x, ...) if (is_one_value(x)) as.double(x) else NextMethod()

#' @export
as.character.evsips_result <- function(x, ...) if (is_one_value(x)) as.character(as.double(x)) else NextMethod()
