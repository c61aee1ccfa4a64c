# inst/python holds links to the one copy of the core and of its requirements, which R CMD build follows. Where git
# cannot make links, as on most Windows machines, they arrive as text files; pkgbuild runs this script first, to put
# the real things in their place.
carried <- file.path("inst", "python")
if (!dir.exists(file.path(carried, "evsi_ps"))) {
  for (name in c("evsi_ps", "pyproject.toml")) {
    unlink(file.path(carried, name))
    stopifnot(file.copy(file.path("..", name), carried, recursive = TRUE))
  }
}
