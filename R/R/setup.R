environment_name <- "r-evsips"

# By version, since loading an old reticulate to ask it takes seconds.
can_require <- function() utils::packageVersion("reticulate") >= "1.41"

own_python <- function() {
  if (reticulate::virtualenv_exists(environment_name)) reticulate::virtualenv_python(environment_name)
}

with_variable <- function(name, value, code) {
  set <- function(to) if (is.na(to)) Sys.unsetenv(name) else do.call(Sys.setenv, stats::setNames(list(to), name))
  before <- Sys.getenv(name, NA)
  on.exit(set(before))
  set(value)
  code
}

# Reticulate takes its fallback only after every way in which a user can choose a Python.
start_python <- function() {
  if (reticulate::py_available() || is.null(own_python())) {
    return(reticulate::py_config())
  }
  with_variable("RETICULATE_PYTHON_FALLBACK", own_python(), reticulate::py_config())
}

# R puts the system's libraries first, so a Python from pyenv or conda would load the system's libpython and lose SSL.
run_python <- function(python, arguments, ...) {
  paths <- strsplit(Sys.getenv("LD_LIBRARY_PATH"), ":", fixed = TRUE)[[1]]
  kept <- paste(paths[!startsWith(paths, "/usr/lib")], collapse = ":")
  with_variable("LD_LIBRARY_PATH", kept, suppressWarnings(system2(python, shQuote(arguments), ...))) == 0
}

inspect_python <- function() {
  config <- tryCatch(start_python(), error = identity)
  if (inherits(config, "error")) {
    return(list(problem = paste0(
      "Python could not be started (", trimws(conditionMessage(config)), "). Install Python 3.11 or later from ",
      "https://www.python.org, then run install_evsips() and restart R."
    )))
  }
  found <- list(python = config$python, version = as.character(config$version), chosen_by = config$forced)
  fresh <- "run install_evsips() and restart R without choosing a Python"
  if (numeric_version(found$version) < "3.11") {
    return(c(found, problem = paste0(
      found$python, " is Python ", found$version, ", but 3.11 or later is needed: ", fresh, "."
    )))
  }
  metadata <- reticulate::import("importlib.metadata")
  requirements <- core_requirements()
  packages <- data.frame(package = library_names(requirements), needed = sub(".*>=", "", requirements))
  packages$installed <- vapply(
    packages$package, function(name) tryCatch(metadata$version(name), error = function(e) NA_character_), ""
  )
  version <- numeric_version(sub("^([0-9]+(\\.[0-9]+)*).*", "\\1", packages$installed), strict = FALSE)
  lacking <- requirements[is.na(version) | version < packages$needed]
  found$packages <- packages
  if (length(lacking)) {
    found$problem <- paste0(
      found$python, " lacks ", toString(lacking), ". Either ", fresh, ", or add them to this Python with: \"",
      found$python, "\" -m pip install ", paste0("\"", lacking, "\"", collapse = " ")
    )
  }
  found
}

# The bridge module, from the copy that this package carries, whatever else the Python has installed.
core <- function() {
  if (is.null(state$core)) {
    status <- evsips_status()
    if (!status$ready) abort(status$problem, class = "evsips_setup_error")
    module <- reticulate::import_from_path("evsi_ps.bridge", core_folder())
    mgcv <- reticulate::import("evsi_ps.smoothing.mgcv")
    mgcv$use_host(host_mgcv(mgcv$source()))
    state$core <- module
  }
  state$core
}

# The core's own mgcv function, run in this R process. An error goes back as text.
host_mgcv <- function(source) {
  fit <- eval(parse(text = source), baseenv())
  function(...) {
    if (!requireNamespace("mgcv", quietly = TRUE)) {
      return("mgcv is not installed; run install.packages(\"mgcv\")")
    }
    tryCatch(fit(...), error = conditionMessage)
  }
}

#' Check the set-up
#'
#' Starts Python if need be, and says which one is in use and how to mend what is missing. With reticulate 1.41 or
#' later, that may download a Python. `evsips_ready()` never does: it is `FALSE` unless one is running, has been chosen
#' with `RETICULATE_PYTHON`, or was set up by [install_evsips()].
#'
#' @return A list with `ready`, and as far as they are known `python`, `version`, `packages` and `problem`.
#' @examples
#' if (evsips_ready()) evsips_status()
#' @export
evsips_status <- function() {
  status <- inspect_python()
  if (!file.exists(file.path(core_folder(), "evsi_ps", "__init__.py"))) {
    status$problem <- "evsips lacks its Python core. In the checkout, run bootstrap.R from R/, then install again."
  }
  structure(c(list(ready = is.null(status$problem)), status), class = "evsips_status")
}

#' @rdname evsips_status
#' @export
evsips_ready <- function() {
  chosen <- Sys.getenv("RETICULATE_PYTHON")
  is_at_hand <- reticulate::py_available() || file.exists(chosen) || (!nzchar(chosen) && !is.null(own_python()))
  is_at_hand && evsips_status()$ready
}

#' @export
print.evsips_status <- function(x, ...) {
  cat("evsips ", getNamespaceVersion("evsips"), ", reticulate ", getNamespaceVersion("reticulate"), "\n", sep = "")
  if (!is.null(x$python)) {
    by <- if (!is.null(x$chosen_by) && !grepl("FALLBACK", x$chosen_by)) paste0(", chosen by ", x$chosen_by)
    cat("Python ", x$version, " at ", x$python, by, "\n", sep = "")
  }
  if (!is.null(x$packages)) print(x$packages, row.names = FALSE)
  cat(if (x$ready) "Ready." else paste("Not ready.", x$problem), "\n", sep = "")
  invisible(x)
}

suitable_python <- function(candidates) {
  check <- c("-c", "import sys; sys.exit(sys.version_info < (3, 11))")
  for (python in candidates[nzchar(candidates)]) {
    if (run_python(python, check, stdout = FALSE, stderr = FALSE)) {
      return(python)
    }
  }
  abort(
    "No Python 3.11 or later was found. Install one from https://www.python.org, or give its path as `python`.",
    class = "evsips_setup_error"
  )
}

#' Make a Python environment for evsips
#'
#' With reticulate 1.41 or later this is not needed: reticulate fetches what evsips declares on first use. Otherwise
#' run it once. It makes the virtual environment `r-evsips`, which evsips then uses unless you choose another Python
#' with `RETICULATE_PYTHON` or [reticulate::use_python()]. Running it again adds only what is missing.
#'
#' @param python The Python, 3.11 or later, to build the environment from. By default the first found on the path.
#' @param extra_packages More Python packages, such as `"pyarrow"` for Parquet files.
#' @param dry_run If `TRUE`, only say what would be installed.
#' @return The path of the environment's Python, invisibly.
#' @examples
#' install_evsips(dry_run = TRUE)
#' @export
install_evsips <- function(python = NULL, extra_packages = NULL, dry_run = FALSE) {
  folder <- file.path(path.expand(reticulate::virtualenv_root()), environment_name)
  packages <- c(core_requirements(), extra_packages)
  message(if (dry_run) "Would install " else "Installing ", toString(packages), " in ", folder)
  if (dry_run) {
    return(invisible(own_python()))
  }
  run <- function(program, ...) {
    if (!run_python(program, c(...))) {
      abort("This command failed, for the reason above: ", paste(
        c(program, ...), collapse = " "
      ), class = "evsips_setup_error")
    }
  }
  if (is.null(own_python())) {
    run(suitable_python(
      python %||% Sys.which(c("python3", "python", "py", paste0("python3.", 14:11)))
    ), "-m", "venv", folder)
  }
  run(own_python(), "-m", "pip", "install", "--quiet", packages)
  message("Done.", if (reticulate::py_available()) " Restart R to use it.")
  invisible(own_python())
}
