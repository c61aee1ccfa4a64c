#' The app
#'
#' The whole analysis in your browser, from a PSA's file to a report, with no code. It runs on this computer alone. R
#' waits until you stop it, with Ctrl-C or Esc.
#'
#' @param browser Whether to open the browser. The address is printed either way.
#' @return Nothing.
#' @examples
#' if (interactive()) app()
#' @export
app <- function(browser = TRUE) {
  if (can_require()) request_from_reticulate(app_requirements())
  status <- evsips_status()
  if (!status$ready) abort(status$problem, class = "evsips_setup_error")
  python <- reticulate::py_exe()
  modules <- library_names(app_requirements())
  if (!run_python(python, c("-c", paste("import", toString(modules))), stdout = FALSE, stderr = FALSE)) {
    abort(
      "The app needs more Python packages. Run install_evsips(extra_packages = ", deparse1(modules), "), or: \"",
      python, "\" -m pip install ", paste(modules, collapse = " "),
      class = "evsips_setup_error"
    )
  }
  start <- "import sys; sys.path.insert(0, sys.argv[1]); from evsi_ps.cli import main; main(sys.argv[2:])"
  run_python(python, c("-c", start, core_folder(), "app", if (!isTRUE(browser)) "--no-browser"))
  invisible()
}
