needs_python()
data <- toy()
outputs <- data$outputs
expected <- gain(data$nb)

test_that("every kind of outputs gives the EVPI of its definition", {
  at_one_k <- utils::modifyList(outputs, list(k = 20000L))
  dampack <- structure(
    list(cost = as.data.frame(outputs$c), effectiveness = as.data.frame(outputs$e)[3:1]), class = c("psa", "sa")
  )
  long <- data.frame(dr = 0.03, sample = 1:600, strategy_id = rep(1:3, each = 600), grp_id = 1L)
  hesim <- structure(class = "ce", list(
    costs = rbind(
      cbind(long, category = factor("Drug"), costs = 1), cbind(long, category = "total", costs = c(outputs$c))
    ),
    qalys = cbind(long, qalys = c(outputs$e))[1800:1, ]
  ))
  export <- data.frame(cost = outputs$c, qalys = outputs$e, data$inputs)
  nb <- data$nb
  for (x in list(nb, unname(nb), as.data.frame(nb), cbind(sim = 1:600, nb), at_one_k, as_psa(at_one_k))) {
    expect_equal(evpi(x)$evpi, expected, tolerance = 1e-12)
  }
  for (x in list(dampack, hesim, export, as_psa(export))) expect_equal(
    as.numeric(evpi(x, k = 20000)), expected, tolerance = 1e-12
  )
  expect_equal(evpi(data$nb, nsim = 100)$evpi, gain(data$nb[1:100, ]))
  hesim$qalys <- rbind(hesim$qalys, transform(hesim$qalys, dr = 0, qalys = 2 * qalys))
  expect_input_error(evpi(hesim, k = 1), "select = list\\(dr = ")
  expect_equal(evpi(as_psa(hesim, select = c(effects.dr = 0.03)), wtp = 20000)$evpi, expected)
})

test_that("inputs may be a matrix, a tibble, a data.table or from createInputs, in voi's order or BCEA's", {
  skip_if_not_installed("tibble")
  skip_if_not_installed("data.table")
  he <- structure(c(outputs, list(ref = 2, interventions = c("x", "y", "z"))), class = c("bcea", "list"))
  reference <- evppi(outputs, data$inputs, c("p", "u"))
  expect_named(reference, c("pars", "k", "evppi", "se", "lower", "upper"))
  expect_equal(reference$pars, c("p,u", "p,u"))
  created <- list(mat = data$inputs, parameters = names(data$inputs))
  for (convert in list(as.matrix, tibble::as_tibble, data.table::as.data.table, function(x) created)) {
    inputs <- convert(data$inputs)
    expect_identical(evppi(outputs, inputs, pars = 1:2)$evppi, reference$evppi)
    expect_identical(evppi(he, c("p", "u"), inputs)$evppi, reference$evppi)
  }
  expect_identical(evppi(he = he, param_idx = c(1, 2), input = created$mat, residuals = FALSE)$evppi, reference$evppi)
  expect_identical(evppi(he, 1:2, input = created$mat)$evppi, reference$evppi)
  expect_equal(evppi(data$nb, data$inputs, list("p", both = c("p", "u"), 3))$pars, c("p", "both", "y"))
  expect_identical(as_psa(he)$strategies, c("x", "y", "z"))
})

test_that("whole numbers, factors, NA and non-ASCII names cross correctly", {
  name <- "Gr\u00f6\u00dfe"
  inputs <- stats::setNames(data$inputs, c(iconv(name, "UTF-8", "latin1"), "NA", "y"))
  expect_identical(evppi(data$nb, inputs, list(name, "NA"))$pars, c(name, "NA"))
  expect_identical(as_psa(outputs)$strategies, colnames(data$nb))
  value <- function(y) evsi(data$nb, data.frame(y = y, note = "text"), summaries = "y")$evsi
  expect_identical(value(factor(data$inputs$y, sample(0:40))), value(data$inputs$y))
  expect_equal(value(factor(data$inputs$y > 16, labels = c("low", "high"))), value(data$inputs$y > 16))
  expect_input_error(quietly(value(replace(data$inputs$y, 7, NA))), "row 7, column 'y'.*missing")
  expect_input_error(evpi(outputs, k = NA), "`k` must be a finite number")
  expect_input_error(evsi(data$nb, data$inputs, "binary", pars = "p", n = 2.5), "`n` must be a whole number")
})

test_that("files load with positions from 1, and keep their account for the report", {
  file <- tempfile(fileext = ".csv")
  utils::write.csv2(data.frame(data$inputs, a = data$nb[, 1], b = data$nb[, 2], c = data$nb[, 3]), file)
  expect_input_error(read_psa(file), "net_benefit = c\\(")
  psa <- read_psa(file, net_benefit = 5:7)
  expect_equal(psa$parameters, data$inputs)
  expect_equal(evpi(psa)$evpi, expected)
  expect_output(print(psa), "position 1 \\(draw id\\)")
  expect_input_error(read_psa(file, net_benefit = 0:1), "from 1 to 7")
  page <- quietly(report(psa, tempfile(fileext = ".html")))
  expect_match(paste(readLines(page, warn = FALSE), collapse = ""), paste("checksum of", basename(file)))
  model <- as_psa(data$inputs, net_benefit = function(theta) cbind(theta$p, 0.4))
  expect_equal(evpi(model)$evpi, gain(cbind(data$inputs$p, 0.4)))
})

test_that("a doubt about the reading, and a categorical parameter, survive saving", {
  export <- data.frame(data$inputs, curve = rep(c("Weibull", "Gompertz", "Gamma"), 200)[order(data$inputs$u)])
  export <- cbind(export, nmb = data$nb[, 1:2], third = data$nb[, 3])
  expect_warning(psa <- as_psa(export), "'third' looks like net benefit", class = "evsips_warning")
  file <- tempfile(fileext = ".rds")
  saveRDS(psa, file)
  for (saved in list(readRDS(file), quietly(read_psa(file)))) {
    about <- attr(quietly(evppi(saved, pars = "curve")), "about")
    expect_match(about$diagnostics$text[about$diagnostics$code == "reading"], "'third' looks like")
  }
  expect_identical(psa$parameters$curve, export$curve)
  wild <- utils::modifyList(outputs, list(c = replace(outputs$c, 1, 1e9)))
  expect_warning(as_psa(wild), "keep = c\\(\"c\\[, 1\\]\"\\)")
  expect_silent(as_psa(wild, keep = "c[, 1]"))
})

test_that("errors are classed, in R's words, and name what is not supported", {
  expect_input_error(evppi(outputs, data$inputs, "pp"), "^`pars`: there is no column 'pp'. Did you mean 'p'")
  expect_input_error(evppi(outputs, data$inputs[-1, ], "p"), "`inputs` has 599 rows but `outputs` has 600")
  expect_input_error(evpi(outputs[c("e", "c")]), "k = 20000")
  expect_input_error(evpi("psa.csv"), "`outputs` must be")
  expect_input_error(evsi(outputs, data$inputs, "binary", pars = "p", R = 5), "does not support `R`")
  expect_input_error(evppi(outputs, data$inputs, "p", method = "so", n.blocks = 5), "Use method = \"ps\"")
  expect_input_error(evppi(outputs, data$inputs, "p", method = "mm"), "only for evsi and compare")
  expect_input_error(evppi(outputs, data$inputs, "p", plot = TRUE), "does not support `plot`")
  expect_input_error(evsi(outputs, data$inputs, "trial_binary", pars = "p"), "needs 2")
  expect_input_error(read_psa("x.csv", sep = ";"), "does not support `sep`")
  expect_warning(evsi(data$nb, data.frame(y = rep(1:2, 300)), summaries = 1), "noise", class = "evsips_warning")
})

test_that("a class whose storage is not its value gives its value, with or without its package", {
  needs_python()
  set.seed(1)
  high <- c(sample(-3:3, 199, TRUE), 0L)
  low <- sample(1e9, 200)
  bits <- writeBin(as.integer(rbind(low, high)), raw(), endian = "little")
  big <- structure(readBin(bits, "double", 200, endian = "little"), class = "integer64")
  values <- high * 2^32 + low
  frame <- list2DF(list(old = numeric(200), new = big))
  expected <- gain(cbind(0, values))
  expect_equal(evpi(frame)$evpi, expected)
  expect_equal(evpi(list(c = frame, e = cbind(old = 0, new = numeric(200)), k = 1))$evpi, gain(cbind(0, -values)))
  expect_equal(evpi(structure(c(numeric(200), unclass(big)), dim = c(200, 2), class = "integer64"))$evpi, expected)
  inputs <- list2DF(list(big = big, time = structure(low, class = "ITime")))
  expect_equal(quietly(as_psa(cbind(0, low), inputs))$parameters$big, values)
  expect_input_error(evpi(list2DF(list(old = numeric(200), new = inputs$time))), "an R ITime")
})

test_that("a list with one element for each draw is a PSA, and a result says what it is from", {
  needs_python()
  psa <- toy(100)
  draws <- lapply(1:100, function(i) list(cost = psa$outputs$c[i, ], qaly = psa$outputs$e[i, ], p = psa$inputs$p[i]))
  result <- evpi(draws, k = 20000)
  expect_equal(result$evpi, gain(psa$nb))
  expect_named(as_psa(draws)$parameters, "p")
  expect_output(print(result), "From 3 strategies, with their mean cost and effect: Usual care \\(")
})
