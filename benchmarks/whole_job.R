# From a CSV file to the best size at each WTP, by voi or by evsips: the job that whole_job.py times.
package <- commandArgs(TRUE)[1]
thresholds <- as.integer(commandArgs(TRUE)[2])
library(package, character.only = TRUE)

set.seed(1)
psa <- read.csv("psa.csv")
wtp <- if (thresholds == 1) 75000 else seq(50000, 100000, length.out = thresholds)
outputs <- list(e = psa[grep("^QALYs", names(psa))], c = psa[grep("^Cost", names(psa))], k = wtp)
arms <- c("p_side_effect_a", "p_side_effect_b")
value <- evsi(outputs, psa[arms], study = "trial_binary", pars = arms, n = c(50, 100, 200, 400, 800))
net <- as.data.frame(enbs(value, costs_setup = 1.5e6, costs_pp = 8000, pop = 500, time = 10))
at_the_middle <- net[net$k == 75000, ]
cat(at_the_middle$n[which.max(at_the_middle$enbs)])
