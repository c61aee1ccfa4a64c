# The Python libraries that are needed, read from the core's own pyproject.toml.

core_folder <- function() system.file("python", package = "evsips")

# Only the command line uses these, and the app, which is built on it.
command_line_libraries <- c("typer", "rich")

library_names <- function(requirements) sub(">=.*", "", requirements)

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
