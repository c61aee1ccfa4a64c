# Values crossing between R and Python. The other side, and the reasons, are in the core's bridge/wire.py.

as_utf8 <- function(text) {
  unmarked <- Encoding(text) == "unknown" & validUTF8(text) & !isTRUE(l10n_info()[["Latin-1"]])
  if (any(unmarked)) Encoding(text)[unmarked] <- "UTF-8"
  enc2utf8(text)
}

wire_vector <- function(x) {
  bytes <- function(numbers) writeBin(as.double(numbers), raw(), endian = "little")
  x <- as_value(x)
  if (is.numeric(x) || is.logical(x)) {
    return(list(kind = "vector", data = bytes(x)))
  }
  x <- as.character(x)
  levels <- unique(x[!is.na(x)])
  list(kind = "vector", data = bytes(match(x, levels)), levels = lapply(as_utf8(levels), charToRaw))
}

wire_frame <- function(x) {
  if (any(vapply(x, function(column) NCOL(column) > 1 || is.list(column), TRUE))) {
    abort("A data frame has a column that is itself a list or a matrix. Give each variable a column of its own.")
  }
  list(kind = "frame", names = wire_vector(names(x)), rows = nrow(x), values = lapply(unname(as.list(x)), wire_vector))
}

wire_function <- function(f) {
  list(kind = "function", "function" = function(arguments) {
    arguments <- lapply(arguments[-length(arguments)], from_wire)
    keep <- function(condition) {
      state$condition <- condition
      NULL
    }
    tryCatch(list(value = to_wire(do.call(f, arguments))), error = keep, interrupt = keep)
  })
}

wire_list <- function(x) {
  names <- if (!is.null(names(x))) list(names = wire_vector(names(x)))
  c(list(kind = "list", values = lapply(unname(unclass(x)), to_wire)), names)
}

to_wire <- function(x) {
  if (any(is.null(x), isTRUE(x), isFALSE(x))) {
    as.vector(x)
  } else if (is.function(x)) {
    wire_function(x)
  } else if (is.data.frame(x)) {
    wire_frame(x)
  } else if (is.list(x)) {
    wire_list(x)
  } else if (is.matrix(x)) {
    utils::modifyList(wire_vector(x), list(kind = "matrix", rows = nrow(x), columns = ncol(x)))
  } else {
    wire_vector(x)
  }
}

from_wire <- function(x) {
  if (!is.list(x)) {
    return(x)
  }
  if (identical(x[["kind"]], "numbers")) {
    numbers <- readBin(x$data, "double", length(x$data) / 8, endian = "little")
    numbers[is.nan(numbers)] <- NA
    return(if (is.null(x$rows)) numbers else matrix(numbers, x$rows))
  }
  if (identical(x[["kind"]], "frame")) {
    columns <- lapply(
      x$values[-length(x$values)], function(column) if (length(column)) from_wire(column) else character()
    )
    return(list2DF(stats::setNames(columns, as.character(x$names)), x$rows))
  }
  lapply(x, from_wire)
}

# Ctrl-C, passed on as R itself would: to any handler, and otherwise back to the prompt.
interrupted <- function() {
  signalCondition(structure(list(), class = c("interrupt", "condition")))
  invokeRestart("abort")
}

quick <- 2 # seconds for which a run needs no sign of progress

# A line on the console that counts the steps done, and a function that ends it.
progress_line <- function(verbose) {
  started <- proc.time()[["elapsed"]]
  shown <- -1
  step <- function(done, total) {
    share <- floor(100 * done / total)
    if (share > shown && (verbose || proc.time()[["elapsed"]] - started > quick)) {
      shown <<- share
      message("\rDone ", commas(done), " of ", commas(total), appendLF = FALSE)
    }
  }
  list(step = step, end = function() if (shown >= 0) message(""))
}

# Call the core. `renamed` gives this function's own names for Python's arguments, for use in messages. A call that can
# report its progress says whether it is `verbose`.
call_core <- function(name, arguments, renamed = list(), verbose = NULL) {
  renamed <- utils::modifyList(list(wtp = "k", rng = "seed", parameters = "pars", quantiles = "Q"), renamed)
  if (!is.null(verbose) && (isTRUE(verbose) || getOption("evsips.progress", interactive()))) {
    line <- progress_line(isTRUE(verbose))
    arguments$progress <- line$step
    on.exit(line$end())
  }
  reply <- core()$call(name, to_wire(without_nulls(arguments)), to_wire(renamed))
  for (text in reply$warnings) doubt(text)
  switch(reply$failed %||% "no",
    no = from_wire(reply$value),
    interrupt = interrupted(),
    callback = if (inherits(state$condition, "interrupt")) interrupted() else stop(state$condition),
    input = abort(reply$message),
    abort("A fault in evsips itself, which is worth reporting: ", reply$message, class = "evsips_internal_error")
  )
}
