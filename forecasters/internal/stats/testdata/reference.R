# Writes reference.json: synthetic series, and what R makes of them. Run it in this folder.
suppressMessages(library(tseries))
source("json.R")
set.seed(1)
describe <- function(x) {
  x <- round(as.numeric(x), 3)
  present <- x[!is.na(x)]
  outcome <- function(test) list(statistic = unname(test$statistic), p = test$p.value)
  list(
    values = x, mean = mean(present), variance = var(present), median = median(present),
    q90 = unname(quantile(present, 0.9)),
    acf = c(acf(x, 8, plot = FALSE, na.action = na.pass)$acf),
    pacf = c(1, pacf(x, 8, plot = FALSE, na.action = na.pass)$acf),
    runs = outcome(runs.test(factor(present > median(present)))),
    kpss = outcome(suppressWarnings(kpss.test(present))),
    ljungBox = outcome(Box.test(x, 10, "Ljung-Box", fitdf = 2)))
}
gappy <- arima.sim(list(ar = 0.6), 150)
gappy[c(5, 40:49, 120)] <- NA
cases <- list(
  noise = rnorm(120), walk = cumsum(rnorm(150)), gappy = gappy,
  arma = 10 + arima.sim(list(ar = c(0.5, 0.3), ma = 0.4), 200), drifting = rnorm(100) + (1:100) / 110)
write_reference(lapply(cases, describe))
