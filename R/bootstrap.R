# inst/python holds links to the one copy of the core and of its requirements, which R CMD build follows. Where git
# cannot make links, as on most Windows machines, they arrive as text files; pkgbuild runs this script first, to put
# the real things in their place. A copy from an earlier run is replaced, since the checkout may have changed.
for (name in c("evsi_ps", "pyproject.toml")) {
  carried <- file.path("inst", "python", name)
  original <- file.path("..", name)
  is_a_link <- file.exists(carried) && normalizePath(carried) == normalizePath(original, mustWork = FALSE)
  if (file.exists(original) && !is_a_link) {
    unlink(carried, recursive = TRUE)
    stopifnot(file.copy(original, dirname(carried), recursive = TRUE))
  }
}
stopifnot(dir.exists(file.path("inst", "python", "evsi_ps")))
