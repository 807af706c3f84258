# Time one R peer: Rscript peers.R NAME SCALE FOLDER. It leaves the same files as child.py.
arguments <- commandArgs(trailingOnly = TRUE)
scale <- as.integer(arguments[2])
path <- function(name) file.path(arguments[3], name)
doubles <- function(name) readBin(path(name), "double", file.size(path(name)) / 8)

megabytes <- function(name) {
  if (!file.exists("/proc/self/status")) return(NaN)
  line <- grep(name, readLines("/proc/self/status"), value = TRUE)
  if (length(line)) as.numeric(gsub("\\D", "", line)) * 1024 / 1e6 else NaN
}

incidence <- function() {
  loadNamespace("cmprsk")
  time <- doubles("time")
  cause <- as.integer(doubles("cause"))
  horizons <- doubles("horizons")
  function() {
    at <- cmprsk::timepoints(cmprsk::cuminc(time, cause), horizons)
    c(t(at$est), t(at$var))
  }
}

# The largest loss is a geometric sum of ladder heights. With a mean claim of 1, their
# distribution function is the limited expected value. The recursion stops at the capital.
ladder <- function(x) actuar::levlnorm(x, -1.8^2 / 2, 1.8)
largest_loss <- function(capital, points, method) {
  step <- capital / points
  heights <- actuar::discretize(ladder, 0, capital + 2 * step, step = step, method = method)
  law <- suppressWarnings(actuar::aggregateDist(
    "recursive", model.freq = "geometric", prob = 0.25 / 1.25, model.sev = heights,
    x.scale = step, maxit = points + 1
  ))
  law(capital + c(-step, step) / 2)
}

# Each grid is the coarsest, to two digits, that reaches the accuracy asked for.
bounds <- function() {
  loadNamespace("actuar")
  function() 1 - sapply(c("upper", "lower"), function(m) largest_loss(10, 46000 * scale, m)[2])
}

# Rounding, with half the atom at the capital, converges as the square of the step.
probability <- function() {
  loadNamespace("actuar")
  function() 1 - mean(largest_loss(10 * scale, if (scale == 1) 6200 else 30000, "rounding"))
}

work <- get(arguments[1])()
invisible(gc())
before <- megabytes("VmRSS")
times <- c()
while (sum(times) < 1.5 && length(times) < 50) {
  times <- c(times, sum(system.time(answer <- work())[1:2]))
  if (length(times) == 1) memory <- megabytes("VmHWM") - before
}
writeBin(as.double(answer), path("answer"))
cat(min(times), memory, file = path("measure"))
