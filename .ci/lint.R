# lintr on every R file that git knows. It finds the package's own functions in the copy that R CMD check installed.
.libPaths(c("build/evsips.Rcheck", .libPaths()))
options(lintr.linter_file = normalizePath(".lintr"))
files <- system2("git", c("ls-files", "--cached", "--others", "--exclude-standard", "'*.R'", "'*.Rmd'"), stdout = TRUE)
found <- Filter(length, lapply(files, lintr::lint))
for (lints in found) print(lints)
cat("lintr:", length(files), "files,", sum(lengths(found)), "lints\n")
quit(status = length(found) > 0)
