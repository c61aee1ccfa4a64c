# inst/python/evsi_ps is a link to the one copy of the core, which R CMD build follows. Where git cannot make links,
# as on most Windows machines, it arrives as a text file; pkgbuild runs this script first, to put the core in its place.
core <- file.path("inst", "python", "evsi_ps")
if (!dir.exists(core)) {
  unlink(core)
  stopifnot(file.copy(file.path("..", "evsi_ps"), dirname(core), recursive = TRUE))
}
