# Usage: Rscript models.R PEER FILE
# Fits PEER to the 5-minute series in FILE, forecasts a day, and prints the CPU
# seconds that took. Loading packages and a first, warming run are not counted.
args <- commandArgs(trailingOnly = TRUE)
y <- scan(args[2], quiet = TRUE)
day <- 288

# As many windows as svr trains on, with R's defaults. This is the fit alone.
libsvm <- function(samples) function() {
  windows <- embed(y, 9)
  windows <- windows[round(seq(1, nrow(windows), length.out = samples)), ]
  e1071::svm(windows[, -1], windows[, 1], fitted = FALSE)
}

peers <- list(
  dshw = function() forecast::dshw(y, day, 7 * day, h = day),
  auto.arima = function() forecast::forecast(forecast::auto.arima(y), h = day),
  fGarch = function() fGarch::predict(fGarch::garchFit(~ arma(1, 1) + garch(1, 1), y, trace = FALSE), n.ahead = day),
  libsvm1000 = libsvm(1000),
  libsvm2000 = libsvm(2000))

cpu <- function() sum(system.time(suppressWarnings(suppressMessages(peers[[args[1]]]())))[1:2])
if (args[1] == "dshw") {
  # Too slow to repeat, and too slow for warming to matter.
  invisible(suppressMessages(loadNamespace("forecast")))
  cat(cpu())
} else {
  cat(median(replicate(4, cpu())[-1]))
}
