# Plots in base graphics.

small <- 0.8 # the size of text other than titles

text_width <- function(text) min(max(graphics::strwidth(text, "inches", small), 0), 0.4 * graphics::par("fin")[1])

axis_range <- function(values, options, axis) {
  options[[paste0(axis, "lim")]] %||% range(values[is.finite(values) & (values > 0 | !is_log(options, axis))])
}

# An empty plot, with room on the right for a key.
base_frame <- function(x, y, labels, note, options, key = character(), rows = NULL, tops = character()) {
  y <- axis_range(y, options, "y")
  left <- if (is.null(rows)) text_width(short_numbers(pretty(y))) + 0.6 else text_width(rows) + 0.3
  above <- 0.2 + 0.2 * length(note) + 0.35 * length(options[["main"]])
  right <- 0.25 + text_width(tops) + if (length(key)) text_width(key) + 0.6 else 0
  graphics::par(mai = c(0.9 + 0.2 * length(options[["sub"]]), left, above, right))
  graphics::plot(
    axis_range(x, options, "x"), y, xlim = axis_range(x, options, "x"), ylim = y, type = "n", axes = FALSE,
    xlab = options[["xlab"]] %||% labels[1], ylab = "", sub = options[["sub"]], log = options[["log"]] %||% ""
  )
  graphics::title(options[["main"]], line = 0.6 + length(note), adj = 0)
  size <- graphics::par("cex")
  graphics::mtext(options[["ylab"]] %||% labels[2], 2, (left - 0.3) / graphics::par("csi"), cex = size)
  if (length(note)) graphics::mtext(note, 3, 0.3, adj = 0, cex = small * size, col = "grey30")
  graphics::axis(1, graphics::axTicks(1), short_numbers(graphics::axTicks(1)), cex.axis = small)
  at <- if (is.null(rows)) graphics::axTicks(2) else rev(seq_along(rows))
  graphics::axis(2, at, rows %||% short_numbers(at), las = 1, cex.axis = small)
  graphics::box(bty = "l")
}

base_key <- function(labels, ..., beyond = 0) {
  left <- graphics::grconvertX(graphics::grconvertX(1, "npc", "inches") + beyond, "inches")
  corner <- c(left, graphics::grconvertY(1, "npc"))
  if (length(labels)) graphics::legend(corner[1], corner[2], labels, bty = "n", xpd = NA, cex = small, ...)
}

base_ranking <- function(what, options) {
  values <- what$values
  series <- levels(values$series)
  colour <- options[["col"]] %||% palette[1]
  span <- c(0, values$lower, values$upper, what$ceilings$y)
  base_frame(span, c(0.5, length(series) + 0.5), c(what$value_label, ""), what$note, options, rows = series)
  at <- length(series) + 1 - as.integer(values$series)
  graphics::segments(values$lower, at, values$upper, col = colour, lwd = options[["lwd"]] %||% 2)
  graphics::points(values$y, at, pch = 19, col = colour)
  graphics::abline(v = what$ceilings$y, col = "grey40")
}

base_curve <- function(one, colour, dash, width, has_band) {
  if (has_band) {
    lower <- pmax(one$lower, graphics::grconvertY(0, "npc"))
    band <- grDevices::adjustcolor(colour, 0.15)
    graphics::polygon(c(one$x, rev(one$x)), c(lower, rev(one$upper)), col = band, border = NA)
  }
  graphics::lines(one$x, one$y, type = if (nrow(one) > 1) "l" else "p", col = colour, lty = dash, lwd = width)
}

# Each one's name stands in the margin at its right-hand end, clear of the others'.
base_ceilings <- function(ceilings) {
  for (one in split(ceilings, ceilings$name)) graphics::lines(one$x, one$y, col = "grey40")
  visible <- ceilings[ceilings$x <= graphics::grconvertX(1, "npc") | !duplicated(ceilings$name), ]
  ends <- visible[!duplicated(visible$name, fromLast = TRUE), ]
  ends <- ends[ends$y <= graphics::grconvertY(1, "npc") & ends$y >= graphics::grconvertY(0, "npc"), ]
  inches <- spread_out(graphics::grconvertY(ends$y, to = "inches"), 1.4 * graphics::strheight("M", "inches", small))
  if (nrow(ends)) {
    at <- graphics::grconvertY(inches, "inches")
    graphics::text(graphics::grconvertX(1, "npc"), at, ends$name, adj = 0, cex = small, col = "grey30", xpd = NA)
  }
}

base_curves <- function(what, options) {
  values <- what$values
  style <- what$style
  tops <- unique(what$ceilings$name)
  width <- options[["lwd"]] %||% 2
  keyed <- style$in_key
  key <- levels(values$series)[keyed]
  span <- c(0, values$lower, values$upper, values$y, what$ceilings$y)
  if (!is.null(what$best)) span <- c(span, max(span) + 0.06 * diff(range(span))) # for its label
  base_frame(values$x, span, c(what$along_label, what$value_label), what$note, options, key, tops = tops)
  graphics::abline(h = 0, col = "grey70")
  if (length(tops)) base_ceilings(what$ceilings)
  curves <- split(values, values$series)
  for (at in seq_along(curves)) base_curve(curves[[at]], style$colours[at], style$dashes[at], width, style$has_bands)
  if (NROW(what$best)) {
    graphics::points(what$best$n, what$best$enbs, pch = 21, bg = "white", cex = 1.3, lwd = 2)
    graphics::text(what$best$n, what$best$enbs, what$best$label, pos = 3, offset = 0.7, cex = small, xpd = NA)
  }
  base_key(key, col = style$colours[keyed], lty = style$dashes[keyed], lwd = width, beyond = text_width(tops))
}

#' @rdname results
#' @export
plot.evsips_result <- function(x, kind = NULL, k = NULL, top = NULL, order = TRUE, ...) {
  options <- plot_options(...)
  what <- drawing(x, kind, k, top, options)
  margins <- graphics::par("mai")
  on.exit(graphics::par(mai = margins))
  if (what$kind == "ranking") base_ranking(what, options) else base_curves(what, options)
  invisible(what)
}

#' @rdname results
#' @export
plot.evsips_psa <- function(x, k = NULL, ...) {
  options <- plot_options(...)
  what <- plane(x, k, options)
  series <- as.integer(what$values$series)
  colours <- what$style$colours
  keyed <- what$style$in_key
  key <- levels(what$values$series)[keyed]
  margins <- graphics::par("mai")
  on.exit(graphics::par(mai = margins))
  base_frame(c(0, what$values$x), c(0, what$values$y), what$labels, what$note, options, key)
  graphics::abline(h = 0, v = 0, col = "grey40")
  graphics::points(what$values[1:2], col = grDevices::adjustcolor(colours, 0.4)[series], pch = series %% 25, cex = 0.5)
  if (!is.null(what$k)) graphics::abline(0, what$k, lty = 2, untf = TRUE)
  graphics::points(what$means[1:2], pch = 21, bg = colours, cex = 1.5)
  base_key(key, col = colours[keyed], pch = keyed %% 25)
  invisible(what)
}
