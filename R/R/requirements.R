# The Python libraries that are needed, read from the core's own pyproject.toml.

core_folder <- function() system.file("python", package = "evsips")

# Only the command line uses these, and the app, which is built on it.
command_line_libraries <- c("typer", "rich")

library_names <- function(requirements) sub("[[!=><~ ].*", "", requirements)

# The quoted items of the list `key = [...]`. There are none if the package was built without its core.
declared_list <- function(key) {
  path <- file.path(core_folder(), "pyproject.toml")
  text <- if (file.exists(path)) paste(readLines(path, warn = FALSE), collapse = "\n") else ""
  block <- regmatches(text, regexpr(paste0("\n", key, " = \\[[^]]*\\]"), text))
  gsub("\"", "", unlist(regmatches(block, gregexpr("\"[^\"]+\"", block))))
}

core_requirements <- function() {
  needed <- declared_list("dependencies")
  needed[!library_names(needed) %in% command_line_libraries]
}

# What the app needs besides the core's.
app_requirements <- function() c(setdiff(declared_list("dependencies"), core_requirements()), declared_list("app"))

# Once its own Python is running, reticulate drops a whole request if any library in it was asked for before in other
# words, and it always asks for numpy itself. So those are left out then. evsips_status() still checks their versions.
request_from_reticulate <- function(requirements) {
  py_require <- getExportedValue("reticulate", "py_require")
  if (reticulate::py_available()) {
    requirements <- requirements[!library_names(requirements) %in% library_names(py_require()$packages)]
  }
  if (length(requirements)) py_require(requirements, python_version = ">=3.11")
}
