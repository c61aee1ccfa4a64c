# What to draw, whichever graphics system draws it.

# Okabe and Ito's colours without the yellow, as in the core's plots.
palette <- c("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
most_ranked <- 20
most_in_a_key <- 10

# The options of base graphics that both systems obey.
plot_options <- function(...) {
  options <- list(...)
  if (identical(options[["type"]], "l")) options$type <- NULL # as curves are drawn anyway
  known <- c("main", "sub", "xlab", "ylab", "xlim", "ylim", "log", "col", "lty", "lwd")
  if (length(unused <- setdiff(names(options), known))) {
    doubt("The plot does not use ", toString(unused), ". It takes ", toString(known), "; set any others with par().")
  }
  if (!(options[["log"]] %||% "") %in% c("", "x", "y", "xy", "yx")) abort("`log` must be \"x\", \"y\" or \"xy\".")
  options
}

is_log <- function(options, axis) grepl(axis, options[["log"]] %||% "")

plot_kind <- function(table, kind, k) {
  counts <- vapply(c("k", names(size_labels)), function(name) length(unique(table[[name]])), 1)
  if (!is.null(k)) counts[["k"]] <- 0
  kind <- kind %||% if (max(counts) > 1) names(which.max(counts)) else "ranking"
  kinds <- c(intersect(names(counts), names(table)), "ranking")
  if (length(kind) != 1 || !kind %in% kinds) abort("`kind` must be one of ", toString(dQuote(kinds, FALSE)), ".")
  kind
}

value_label <- function(about) {
  scope <- if (about$measure %in% c("evpi", "evppi", "evsi") && is.null(about$people)) "per person"
  about[["label"]] %||% with_units(toupper(sub("_", " ", about$measure)), about$currency, scope)
}

# Every size is drawn. Of many parameters only the most valuable are, and the plot says so.
series_shown <- function(peaks, table, kind, top) {
  if (is.null(table[["pars"]])) {
    return(utils::head(names(peaks), top %||% Inf))
  }
  utils::head(names(peaks)[order(-peaks)], top %||% if (kind == "ranking") most_ranked else length(palette))
}

# Many curves get shades of one ramp, in order, and a key for some of them.
series_style <- function(series, options) {
  count <- length(series)
  is_a_ramp <- count > length(palette)
  colours <- if (is_a_ramp) rev(grDevices::hcl.colors(count + 1))[-1] else palette
  list(
    colours = rep_len(options[["col"]] %||% colours, count),
    dashes = rep_len(options[["lty"]] %||% if (is_a_ramp) 1 else 1:6, count),
    in_key = if (count > 1) unique(round(seq(1, count, length.out = min(count, most_in_a_key)))),
    has_bands = !is_a_ramp
  )
}

at_one_threshold <- function(table, ceilings, measure, k) {
  k <- k %||% table$k[which.max(table[[measure]])]
  if (length(k) != 1 || !k %in% table$k) abort("`k`: the result has no value at ", toString(commas(k, 12)), ".")
  list(
    table = table[table$k == k, ], ceilings = ceilings[ceilings$k == k, , drop = FALSE],
    note = paste("at a willingness to pay of", commas(k, 12))
  )
}

# The line above a plot, which says what its axes and key do not.
plot_note <- function(part, kind, shown, count) {
  notes <- c(
    if (length(shown) == 1 && nzchar(shown) && kind != "ranking") paste("for", shortened(shown)),
    part$note,
    if (length(shown) < count) paste(length(shown), "of", count, "are shown"),
    if (kind == "ranking") ranking_lines(part$ceilings)
  )
  sentence(paste(notes, collapse = "; "))
}

drawing <- function(x, kind, k, top, options) {
  x <- as_it_stands(x)
  about <- attr(x, "about")
  kind <- plot_kind(plain(x), kind, k)
  part <- list(table = plain(x), ceilings = if (is.null(x[["scenario"]])) about$ceilings)
  if (kind != "k" && !is.null(x[["k"]])) part <- at_one_threshold(part$table, part$ceilings, about$measure, k)
  table <- part$table
  names <- curve_names(table, kind)
  peaks <- tapply(table[[about$measure]], factor(names, unique(names)), max)
  shown <- series_shown(peaks, table, kind, top)
  y <- table[[about$measure]]
  values <- data.frame(
    x = table[[kind]] %||% 0, y = y, lower = table[["lower"]] %||% y, upper = table[["upper"]] %||% y,
    series = factor(names, shown, shortened(ifelse(nzchar(shown), shown, toupper(about$measure))))
  )
  values <- values[!is.na(values$series) & (!is_log(options, "x") | kind == "ranking" | values$x > 0), ]
  is_size <- kind %in% names(size_labels)
  list(
    kind = kind, values = values[order(values$series, values$x), ],
    ceilings = ceiling_lines(part$ceilings, kind, values$x),
    value_label = value_label(about), note = plot_note(part, kind, shown, length(peaks)),
    along_label = if (is_size) size_labels[[kind]] else with_units("Willingness to pay", about$currency),
    best = if (is_size && !is.null(about$best)) best_shown(table, about, kind),
    style = series_style(levels(values$series), options)
  )
}

# The best size within the budget, among the rows that are drawn.
best_shown <- function(table, about, size) {
  rows <- best_of_rows(table, about)
  best <- stats::setNames(rows[which.max(rows$enbs), c(size, "enbs")], c("n", "enbs"))
  best$label <- sprintf(ifelse(best$enbs > 0, "Best: %s", "Least loss: %s"), commas(best$n, 12))
  best
}

ceiling_lines <- function(ceilings, kind, x) {
  single <- length(unique(ceilings$study)) <= 1
  labels <- c(evpi = "EVPI", variance = "Variance", if (single) c(evppi = "EVPPI", limit = "Limit"))
  lines <- lapply(intersect(names(labels), names(ceilings)), function(name) {
    along <- if (kind == "k") ceilings$k else range(x)
    line <- unique(
      data.frame(x = along, y = if (kind == "k") ceilings[[name]] else ceilings[[name]][1], name = labels[[name]])
    )
    line <- line[line$x >= min(x) & line$x <= max(x), ]
    line[order(line$x), ]
  })
  do.call(rbind, c(list(data.frame(x = numeric(), y = numeric(), name = character())), lines))
}

ranking_lines <- function(ceilings) {
  lines <- ceiling_lines(ceilings, "ranking", 0)
  names <- paste(lines$name[order(lines$y)], collapse = " and ")
  if (nrow(lines)) paste(if (nrow(lines) == 1) "the line is the" else "the lines are the", names)
}

plane <- function(psa, k, options) {
  if (is.null(psa[["c"]])) {
    abort("The cost-effectiveness plane needs costs and effects, and this PSA has only net benefit.")
  }
  k <- k %||% if (length(psa[["k"]]) == 1) psa[["k"]]
  if (!is.null(k) && (!is.numeric(k) || length(k) != 1)) abort("`k` must be one willingness to pay.")
  rows <- unique(round(seq(1, draws_of(psa), length.out = 1500)))
  over_first <- function(values) values[, -1, drop = FALSE] - values[, 1]
  names <- shortened(psa$strategies[-1])
  list(
    values = data.frame(
      x = c(over_first(psa$e)[rows, ]), y = c(over_first(psa$c)[rows, ]),
      series = factor(rep(names, each = length(rows)), names)
    ),
    means = data.frame(x = colMeans(over_first(psa$e)), y = colMeans(over_first(psa$c)), series = factor(names, names)),
    labels = c("Incremental effect", with_units("Incremental cost", psa$currency)),
    note = paste0(
      if (length(names) == 1) paste(names, "over ") else "Over ", shortened(psa$strategies[1]),
      if (!is.null(k)) paste("; dashed: a WTP of", commas(k, 12))
    ),
    k = k, style = series_style(names, options)
  )
}
