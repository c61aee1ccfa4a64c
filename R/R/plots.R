# Okabe and Ito's colours without the yellow, as in the core's plots.
palette <- c("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")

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

plot_kind <- function(table, kind, k) {
  counts <- vapply(c("k", names(size_labels)), function(name) length(unique(table[[name]])), 1)
  if (!is.null(k)) counts[["k"]] <- 0
  kind <- kind %||% if (max(counts) > 1) names(which.max(counts)) else "ranking"
  kinds <- c(intersect(names(counts), names(table)), "ranking")
  if (length(kind) != 1 || !kind %in% kinds) abort("`kind` must be one of ", toString(dQuote(kinds, FALSE)), ".")
  kind
}

# What to draw, whichever graphics system draws it.
drawing <- function(x, kind, k, top) {
  about <- attr(x, "about")
  table <- plain(x)
  kind <- plot_kind(table, kind, k)
  ceilings <- about$ceilings
  scope <- if (about$measure %in% c("evpi", "evppi", "evsi") && is.null(about$people)) "per person"
  label <- with_units(toupper(sub("_", " ", about$measure)), about$currency, scope)
  if (kind != "k" && !is.null(table[["k"]])) {
    k <- k %||% table$k[which.max(table[[about$measure]])]
    if (!k %in% table$k) abort("`k`: the result has no value at ", commas(k, 12), ".")
    table <- table[table$k == k, ]
    ceilings <- ceilings[ceilings$k == k, , drop = FALSE]
    label <- paste(label, "at k =", commas(k, 12))
  }
  names <- curve_names(table, kind)
  peaks <- tapply(table[[about$measure]], factor(names, unique(names)), max)
  shown <- utils::head(
    names(peaks)[if (is.null(table$pars)) TRUE else order(-peaks)], top %||% if (kind == "ranking") 20 else 7
  )
  values <- data.frame(
    x = table[[kind]] %||% 0, y = table[[about$measure]], lower = table$lower, upper = table$upper,
    series = factor(names, shown, shortened(ifelse(nzchar(shown), shown, toupper(about$measure))))
  )
  values <- values[!is.na(values$series), ]
  is_size <- kind %in% names(size_labels)
  list(
    kind = kind, values = values[order(values$series, values$x), ], ceilings = ceiling_lines(ceilings, kind, values$x),
    value_label = label,
    along_label = if (is_size) size_labels[[kind]] else with_units("Willingness to pay", about$currency),
    best = if (is_size && !is.null(about$best)) best_shown(table, about$best, kind)
  )
}

# The best size within the budget, or the highest row if the result has been cut to leave that size out.
best_shown <- function(table, best, size) {
  rows <- merge(table, best[intersect(c("study", size, "k"), names(best))])
  if (!nrow(rows)) rows <- table
  stats::setNames(rows[which.max(rows$enbs), c(size, "enbs")], c("n", "enbs"))
}

ceiling_lines <- function(ceilings, kind, x) {
  single <- length(unique(ceilings$study)) <= 1
  lines <- lapply(intersect(c("evpi", if (single) c("evppi", "limit")), names(ceilings)), function(name) {
    along <- if (kind == "k") ceilings$k else range(x)
    line <- unique(
      data.frame(x = along, y = if (kind == "k") ceilings[[name]] else ceilings[[name]][1], name = toupper(name))
    )
    line[order(line$x), ]
  })
  do.call(rbind, c(list(data.frame(x = numeric(), y = numeric(), name = character())), lines))
}

# An empty plot with thousands separators, and room on the right for a key.
base_frame <- function(x, y, labels, key = character(), rows = NULL) {
  width <- function(text) min(max(graphics::strwidth(text, "inches", 0.8), 0), 0.4 * graphics::par("fin")[1])
  left <- if (is.null(rows)) width(commas(pretty(y))) + 0.6 else width(rows) + 0.3
  graphics::par(mai = c(0.9, left, 0.2, width(key) + if (length(key)) 0.9 else 0.4))
  graphics::plot(range(x), range(y), type = "n", axes = FALSE, xlab = labels[1], ylab = "")
  graphics::mtext(labels[2], 2, (left - 0.3) / graphics::par("csi"), cex = graphics::par("cex"))
  graphics::axis(1, graphics::axTicks(1), commas(graphics::axTicks(1)), cex.axis = 0.8)
  at <- if (is.null(rows)) graphics::axTicks(2) else rev(seq_along(rows))
  graphics::axis(2, at, rows %||% commas(at), las = 1, cex.axis = 0.8)
  graphics::box(bty = "l")
}

base_key <- function(labels, ...) {
  corner <- graphics::par("usr")
  graphics::legend(corner[2], corner[4], labels, bty = "n", xpd = NA, cex = 0.8, ...)
}

#' @rdname results
#' @export
plot.evsips_result <- function(x, kind = NULL, k = NULL, top = NULL, ...) {
  what <- drawing(x, kind, k, top)
  values <- what$values
  series <- levels(values$series)
  span <- c(0, values$lower, values$upper, what$ceilings$y)
  margins <- graphics::par("mai")
  on.exit(graphics::par(mai = margins))
  if (what$kind == "ranking") {
    base_frame(span, c(0.5, length(series) + 0.5), c(what$value_label, ""), rows = series)
    at <- length(series) + 1 - as.integer(values$series)
    graphics::segments(values$lower, at, values$upper, col = palette[1], lwd = 2)
    graphics::points(values$y, at, pch = 19, col = palette[1])
    graphics::abline(v = what$ceilings$y, col = "grey40")
    return(invisible(what))
  }
  tops <- unique(what$ceilings$name)
  base_frame(values$x, span, c(what$along_label, what$value_label), c(series, tops))
  curves <- c(split(values, values$series), split(what$ceilings, factor(what$ceilings$name, tops)))
  colours <- c(rep_len(palette, length(series)), rep("grey40", length(tops)))
  dashes <- c(rep_len(1:6, length(series)), c(1, 5, 3)[seq_along(tops)])
  widths <- rep(2:1, c(length(series), length(tops)))
  for (at in seq_along(curves)) {
    one <- curves[[at]]
    band <- grDevices::adjustcolor(colours[at], 0.15)
    if (!is.null(one$lower)) graphics::polygon(
      c(one$x, rev(one$x)), c(one$lower, rev(one$upper)), col = band, border = NA
    )
    graphics::lines(
      one$x, one$y, type = if (nrow(one) > 1) "l" else "p", col = colours[at], lty = dashes[at], lwd = widths[at]
    )
  }
  graphics::abline(h = 0, col = "grey70")
  if (!is.null(what$best)) graphics::points(what$best$n, what$best$enbs, pch = 8)
  base_key(c(series, tops), col = colours, lty = dashes, lwd = widths)
  invisible(what)
}

gg_style <- function() list(ggplot2::theme_minimal(), ggplot2::scale_x_continuous(labels = commas))

# A mapping from the names of columns.
gg_map <- function(...) do.call(ggplot2::aes, lapply(list(...), as.name))

#' @rdname results
#' @exportS3Method ggplot2::autoplot
autoplot.evsips_result <- function(object, kind = NULL, k = NULL, top = NULL, ...) { # nolint: object_name_linter.
  what <- drawing(object, kind, k, top)
  plot <- ggplot2::ggplot(what$values) + gg_style()
  if (what$kind == "ranking") {
    return(plot +
      ggplot2::geom_pointrange(gg_map(x = "y", xmin = "lower", xmax = "upper", y = "series"), colour = palette[1]) +
      ggplot2::geom_vline(xintercept = what$ceilings$y, colour = "grey40") +
      ggplot2::scale_y_discrete(limits = rev) +
      ggplot2::labs(x = what$value_label, y = NULL))
  }
  colours <- rep_len(palette, nlevels(what$values$series))
  tops <- what$ceilings
  plot +
    ggplot2::geom_ribbon(gg_map(x = "x", ymin = "lower", ymax = "upper", fill = "series"), alpha = 0.15) +
    ggplot2::geom_line(gg_map(x = "x", y = "y", colour = "series", linetype = "series")) +
    ggplot2::geom_line(gg_map(x = "x", y = "y", group = "name"), tops, colour = "grey40") +
    ggplot2::geom_text(gg_map(x = "x", y = "y", label = "name"), tops[!duplicated(
      tops$name, fromLast = TRUE
    ), ], hjust = 1, vjust = -0.4, size = 3) +
    (if (!is.null(what$best)) ggplot2::geom_point(gg_map(x = "n", y = "enbs"), what$best, shape = 8)) +
    ggplot2::scale_colour_manual(values = colours, aesthetics = c("colour", "fill")) +
    ggplot2::scale_y_continuous(labels = commas) +
    ggplot2::expand_limits(y = 0) +
    ggplot2::labs(x = what$along_label, y = what$value_label, colour = NULL, fill = NULL, linetype = NULL)
}

plane <- function(psa) {
  if (is.null(psa[["c"]])) abort(
    "The cost-effectiveness plane needs costs and effects, and this PSA has only net benefit."
  )
  rows <- unique(round(seq(1, draws_of(psa), length.out = 1500)))
  over_first <- function(values) c(values[rows, -1] - values[rows, 1])
  names <- shortened(psa$strategies[-1])
  list(
    values = data.frame(
      x = over_first(psa$e), y = over_first(psa$c), series = factor(rep(names, each = length(rows)), names)
    ),
    labels = c(
      paste("Incremental effect over", shortened(psa$strategies[1])), with_units("Incremental cost", psa$currency)
    )
  )
}

#' @rdname results
#' @export
plot.evsips_psa <- function(x, ...) {
  what <- plane(x)
  series <- as.integer(what$values$series)
  colours <- rep_len(palette, max(series))
  margins <- graphics::par("mai")
  on.exit(graphics::par(mai = margins))
  base_frame(c(0, what$values$x), c(0, what$values$y), what$labels, levels(what$values$series))
  graphics::points(what$values[1:2], col = grDevices::adjustcolor(colours, 0.4)[series], pch = series %% 25, cex = 0.5)
  graphics::abline(h = 0, v = 0, col = "grey70")
  base_key(levels(what$values$series), col = colours, pch = seq_along(colours) %% 25)
  invisible(what)
}

#' @rdname results
#' @exportS3Method ggplot2::autoplot
autoplot.evsips_psa <- function(object, ...) { # nolint: object_name_linter.
  what <- plane(object)
  count <- nlevels(what$values$series)
  ggplot2::ggplot(what$values, gg_map(x = "x", y = "y", colour = "series", shape = "series")) +
    gg_style() +
    ggplot2::geom_point(alpha = 0.4, size = 1) +
    ggplot2::scale_colour_manual(values = rep_len(palette, count)) +
    ggplot2::scale_shape_manual(values = seq_len(count) %% 25) +
    ggplot2::scale_y_continuous(labels = commas) +
    ggplot2::labs(x = what$labels[1], y = what$labels[2], colour = NULL, shape = NULL)
}
