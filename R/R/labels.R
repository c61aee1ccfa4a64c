# Words and numbers for plots.

size_labels <- c(n = "Sample size, n", follow_up = "Further follow-up")

shortened <- function(text, most = 40) {
  long <- nchar(text) > most
  text[long] <- paste0(
    substr(text[long], 1, most / 2 - 2), "...", substring(text[long], nchar(text[long]) - most / 2 + 2)
  )
  make.unique(text, " #")
}

with_units <- function(label, ...) {
  if (length(c(...))) paste0(label, " (", paste(c(...), collapse = " "), ")") else label
}

# An axis's ticks, all in one unit: 2.5m and 5m, not 2,500,000 and 5,000,000.
short_numbers <- function(x) {
  units <- c(k = 1e3, m = 1e6, bn = 1e9)
  largest <- max(abs(x), 0, na.rm = TRUE)
  unit <- utils::tail(units[largest >= units * c(10, 1, 1)], 1)
  if (!length(unit)) commas(x, 6) else ifelse(x %in% 0, "0", paste0(commas(x / unit, 6), names(unit)))
}

# Heights for labels that belong at `at`, moved down where they would be closer than `gap`.
spread_out <- function(at, gap) {
  from_the_top <- order(-at)
  moved <- at[from_the_top]
  for (i in seq_along(moved)[-1]) moved[i] <- min(moved[i], moved[i - 1] - gap)
  moved[order(from_the_top)]
}

sentence <- function(text) if (nzchar(text)) paste0(toupper(substr(text, 1, 1)), substring(text, 2))
