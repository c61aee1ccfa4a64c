# R's classes whose storage is not their value. The core's io/rdata.py reads the same ones from files.

not_numbers <- c("ITime", "chron", "yearmon", "yearqtr", "bit", "bitwhich", "ri", "bigz", "bigq")

# The bits of each double are an integer's. This needs no bit64, which a saved object does not load.
from_integer64 <- function(x) {
  bytes <- writeBin(as.vector(unclass(x)), raw(), endian = "little")
  digits <- matrix(readBin(bytes, "integer", 4 * length(x), size = 2, signed = FALSE, endian = "little"), 4)
  high <- (digits[4, ] - 2^16 * (digits[4, ] >= 2^15)) * 2^16 + digits[3, ]
  low <- digits[2, ] * 2^16 + digits[1, ]
  values <- ifelse(high == -2^31 & low == 0, NA, high * 2^32 + low)
  structure(values, dim = dim(x), dimnames = dimnames(x), names = names(x))
}

# What a vector or matrix stands for. Dates and times cross as text in any case.
as_value <- function(x) {
  if (inherits(x, "integer64")) {
    return(from_integer64(x))
  }
  if (inherits(x, not_numbers) || is.complex(x) || is.raw(x)) {
    return(rep(paste("an R", class(x)[1]), length(x)))
  }
  if (inherits(x, "haven_labelled_spss")) { # with codes for a missing value
    values <- as.vector(unclass(x))
    range <- attr(x, "na_range") %||% c(Inf, -Inf)
    return(replace(values, values %in% attr(x, "na_values") | (values >= range[1] & values <= range[2]), NA))
  }
  x
}

# A list with one element for each draw, as lapply() makes.
is_list_of_draws <- function(x) {
  is.list(x) && !is.data.frame(x) && length(x) >= 10 && length(unique(sub("[0-9]+$", "", names(x)))) <= 1
}

# The core reads it as it would from a file, so that the two cannot differ.
psa_of_draws <- function(x, ..., k = NULL) {
  folder <- tempfile()
  dir.create(folder)
  on.exit(unlink(folder, recursive = TRUE))
  saveRDS(x, file.path(folder, "draws.rds"), compress = FALSE)
  psa <- read_psa(file.path(folder, "draws.rds"), ..., k = k)
  psa$files <- psa$files[0, ]
  psa
}
