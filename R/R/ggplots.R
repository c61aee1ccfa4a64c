# The same plots in ggplot2.

# A mapping from the names of columns.
gg_map <- function(...) do.call(ggplot2::aes, lapply(list(...), as.name))

gg_axis <- function(options, axis) {
  name <- paste0("scale_", axis, if (is_log(options, axis)) "_log10" else "_continuous")
  getExportedValue("ggplot2", name)(labels = short_numbers)
}

gg_style <- function(labels, note, options, y_scale = gg_axis(options, "y"), has_a_line = FALSE) {
  is_limited <- length(c(options[["xlim"]], options[["ylim"]])) > 0 || has_a_line
  list(
    ggplot2::theme_minimal(), gg_axis(options, "x"), y_scale,
    # A label may stand in the margin, unless limits or an endless line need the plot to be clipped.
    ggplot2::coord_cartesian(options[["xlim"]], options[["ylim"]], clip = if (is_limited) "on" else "off"),
    ggplot2::theme(
      plot.margin = ggplot2::margin(6, 30, 6, 6), legend.box.spacing = ggplot2::unit(26, "pt"),
      plot.subtitle = ggplot2::element_text(size = 9, colour = "grey30")
    ),
    ggplot2::labs(
      x = options[["xlab"]] %||% labels[1], y = options[["ylab"]] %||% labels[2], title = options[["main"]],
      subtitle = note, caption = options[["sub"]], colour = NULL, fill = NULL, linetype = NULL, shape = NULL
    )
  )
}

gg_series <- function(what, aesthetics, values) {
  series <- levels(what$values$series)
  keyed <- series[what$style$in_key]
  guide <- if (length(keyed)) "legend" else "none"
  ggplot2::scale_discrete_manual(aesthetics, values = stats::setNames(values, series), breaks = keyed, guide = guide)
}

gg_ranking <- function(what, options) {
  ranges <- gg_map(x = "y", xmin = "lower", xmax = "upper", y = "series")
  ggplot2::ggplot(what$values) +
    ggplot2::geom_pointrange(ranges, colour = options[["col"]][1] %||% palette[1]) +
    ggplot2::geom_vline(xintercept = what$ceilings$y, colour = "grey40") +
    (if (!is_log(options, "x")) ggplot2::expand_limits(x = 0)) +
    gg_style(c(what$value_label, ""), what$note, options, ggplot2::scale_y_discrete(limits = rev))
}

# Each ceiling's name stands at its right-hand end, clear of the others'.
gg_ceilings <- function(what, options) {
  tops <- what$ceilings
  ends <- tops[!duplicated(tops$name, fromLast = TRUE), ]
  heights <- c(0, tops$y, what$values$upper)
  if (!is_log(options, "y")) ends$y <- spread_out(ends$y, 0.05 * diff(options[["ylim"]] %||% range(heights)))
  list(
    ggplot2::geom_line(gg_map(x = "x", y = "y", group = "name"), tops, colour = "grey40"),
    ggplot2::geom_text(gg_map(x = "x", y = "y", label = "name"), ends, hjust = -0.1, size = 3, colour = "grey30")
  )
}

gg_best <- function(best) {
  list(
    ggplot2::geom_point(gg_map(x = "n", y = "enbs"), best, shape = 21, fill = "white", size = 3, stroke = 1),
    ggplot2::geom_text(gg_map(x = "n", y = "enbs", label = "label"), best, vjust = -1.2, hjust = "inward", size = 3)
  )
}

#' @rdname results
#' @exportS3Method ggplot2::autoplot
autoplot.evsips_result <- function(object, kind = NULL, k = NULL, top = NULL, ...) { # nolint: object_name_linter.
  options <- plot_options(...)
  what <- drawing(object, kind, k, top, options)
  if (what$kind == "ranking") {
    return(gg_ranking(what, options))
  }
  bands <- gg_map(x = "x", ymin = "lower", ymax = "upper", fill = "series")
  lines <- gg_map(x = "x", y = "y", colour = "series", linetype = "series")
  ggplot2::ggplot(what$values) +
    ggplot2::geom_ribbon(bands, alpha = 0.15 * what$style$has_bands) +
    ggplot2::geom_line(lines, linewidth = (options[["lwd"]][1] %||% 2) / 3) +
    gg_series(what, c("colour", "fill"), what$style$colours) +
    gg_series(what, "linetype", what$style$dashes) +
    gg_style(c(what$along_label, what$value_label), what$note, options) +
    (if (!is_log(options, "y")) ggplot2::geom_hline(yintercept = 0, colour = "grey70")) +
    gg_ceilings(what, options) +
    (if (NROW(what$best)) gg_best(what$best))
}

#' @rdname results
#' @exportS3Method ggplot2::autoplot
autoplot.evsips_psa <- function(object, k = NULL, ...) { # nolint: object_name_linter.
  options <- plot_options(...)
  what <- plane(object, k, options)
  ggplot2::ggplot(what$values, gg_map(x = "x", y = "y")) +
    ggplot2::geom_point(gg_map(colour = "series", shape = "series"), alpha = 0.4, size = 1) +
    ggplot2::geom_hline(yintercept = 0, colour = "grey40") +
    ggplot2::geom_vline(xintercept = 0, colour = "grey40") +
    (if (!is.null(what$k)) ggplot2::geom_abline(intercept = 0, slope = what$k, linetype = 2)) +
    ggplot2::geom_point(data = what$means, shape = 21, fill = what$style$colours, size = 3) +
    gg_series(what, "colour", what$style$colours) +
    gg_series(what, "shape", seq_along(what$style$colours) %% 25) +
    gg_style(what$labels, what$note, options, has_a_line = TRUE)
}
