# The mgcv fit, shared by the rpy2 bridge and the R package. Numbers cross as raw little-endian doubles, one
# variable after another, so that neither bridge depends on array conversion. The summaries are named y1, y2, ...
# Returns the fitted values followed by the largest number of effective degrees of freedom.
function(x, y, draws, terms) {
  columns <- function(bytes) matrix(readBin(bytes, "double", length(bytes) / 8, endian = "little"), nrow = draws)
  responses <- columns(x)
  data <- as.data.frame(columns(y))
  names(data) <- paste0("y", seq_along(data))
  formula <- stats::as.formula(paste("response ~", terms), env = asNamespace("mgcv"))
  freedom <- 1
  for (j in seq_len(ncol(responses))) {
    data$response <- responses[, j]
    if (any(data$response != data$response[1])) {
      model <- mgcv::gam(formula, data = data)
      responses[, j] <- model$fitted.values
      freedom <- max(freedom, sum(model$edf))
    }
  }
  writeBin(c(responses, freedom), raw(), endian = "little")
}
