needs_python()
data <- toy()
result <- evsi(data$outputs, data$inputs, "binary", pars = "p", n = c(10, 50, 400), seed = 1)

test_that("a saved result prints, summarises and plots without starting Python", {
  file <- tempfile()
  saveRDS(result, file)
  expect_identical(readRDS(file), result)
  printed <- in_new_process(c(
    paste0("x <- readRDS(", deparse(file), "); pdf(NULL); plot(x); print(x); best <- summary(x)"),
    "cat(nrow(best), reticulate::py_available())"
  ))
  expect_match(printed[1], "EVSI per person from 600 draws")
  expect_equal(printed[length(printed)], "3 FALSE")
})

test_that("results come back from parallel workers", {
  cluster <- parallel::makeCluster(1)
  on.exit(parallel::stopCluster(cluster))
  parallel::clusterCall(cluster, function(paths) .libPaths(paths), .libPaths())
  expect_identical(parallel::clusterCall(
    cluster, evsi, data$outputs, data$inputs, "binary", pars = "p", n = c(10, 50, 400), seed = 1
  )[[1]], result)
})

test_that("our classes are our own", {
  expect_identical(class(result), c("evsips_evsi", "evsips_result", "data.frame"))
})

test_that("both kinds of plot draw the result's numbers", {
  skip_if_not_installed("ggplot2")
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  rows <- result[result$k == 18000, ]
  drawn <- plot(result, k = 18000)
  expect_equal(drawn$values$y, rows$evsi)
  expect_equal(unique(drawn$ceilings$y[drawn$ceilings$name == "EVPI"]), evpi(data$outputs)$evpi[1])
  expect_equal(ggplot2::layer_data(ggplot2::autoplot(result, k = 18000), 1)$ymax, rows$upper)
  expect_equal(ggplot2::layer_data(ggplot2::autoplot(result, kind = "k"), 2)$y, result$evsi)
  ranking <- evppi(data$nb, data$inputs)
  expect_equal(plot(ranking)$values$y, ranking$evppi)
  expect_equal(ggplot2::layer_data(ggplot2::autoplot(ranking), 1)$x, ranking$evppi)
  net <- quietly(enbs(rows, population = 1000, horizon = 5, cost_per_participant = 1000))
  expect_equal(plot(net)$best$n, summary(net)$n)
  plane <- ggplot2::layer_data(ggplot2::autoplot(as_psa(data$outputs)))
  expect_equal(plane$y, c(data$outputs$c[, -1] - data$outputs$c[, 1]))
  for (single in list(evpi(data$nb), evpi(data$outputs))) expect_s3_class(
    ggplot2::ggplotGrob(ggplot2::autoplot(single)), "gtable"
  )
  expect_input_error(plot(ranking, kind = "n"), "must be one of")
})

test_that("a result goes to Excel, and a report to Word", {
  book <- to_excel(result, tempfile(fileext = ".xlsx"))
  cells <- reticulate::import("python_calamine")$CalamineWorkbook$from_path(book)
  expect_identical(unlist(cells$sheet_names), c("Result", "Ceilings", "Decisions", "How it was computed"))
  expect_equal(cells$get_sheet_by_index(0L)$to_python()[[2]][[3]], result$evsi[1])
  expect_input_error(to_excel(result, tempfile(fileext = ".csv")), "`file` must end in .xlsx")
  word <- quietly(report(data$nb, file = tempfile(fileext = ".docx")))
  expect_true("word/document.xml" %in% utils::unzip(word, list = TRUE)$Name)
})
