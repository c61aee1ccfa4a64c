test_that("the core's libraries are added to reticulate's own Python, though it is running already", {
  skip_if_not(can_require(), "This reticulate does not manage a Python")
  folder <- dirname(Sys.getenv("RETICULATE_PYTHON"))
  skip_if_not(file.exists(file.path(folder, "uv")), "There is no uv beside the chosen Python")
  variables <- list(
    RETICULATE_PYTHON = "managed",
    RETICULATE_UV = file.path(folder, "uv"),
    UV_PYTHON_PREFERENCE = "only-system",
    PATH = paste0(folder, ":/usr/bin:/bin") # uv inspects every Python on the path, which is slow
  )
  version <- reticulate::import("platform")$python_version() # so that none need be downloaded
  printed <- in_new_process(
    before = c(
      paste0("do.call(Sys.setenv, ", deparse1(variables), ")"),
      paste0("reticulate::py_require(python_version = '", version, "')"),
      "reticulate::py_run_string('import numpy')",
      "writeLines(paste('SciPy before:', reticulate::py_module_available('scipy')))"
    ),
    "writeLines(paste('EVPI:', evpi(cbind(0, rep(c(-2, 4), 250)))$evpi))"
  )
  expect_equal(printed, c("SciPy before: FALSE", "EVPI: 1"))
})
