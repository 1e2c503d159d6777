# Times one of R's packages on a table that Python wrote, and prints the median seconds.
# Arguments: the peer, the file of doubles (time, status, weight, log time, then covariates), its rows,
# the seconds to spend, and which covariates are factors.
arguments <- commandArgs(trailingOnly = TRUE)
peer <- arguments[1]
package <- if (peer == "exp") "rpart" else peer
if (!requireNamespace(package, quietly = TRUE)) quit(status = 3)
suppressMessages(library(package, character.only = TRUE))
library(survival)
values <- matrix(readBin(arguments[2], "double", file.size(arguments[2]) / 8), as.integer(arguments[3]))
x <- as.data.frame(values[, -(1:4)])
for (j in as.integer(arguments[-(1:4)])) x[[j]] <- factor(x[[j]])
data <- if (peer == "exp") cbind(x, time = values[, 1], status = values[, 2]) else cbind(x, y = values[, 4])
weight <- values[, 3]

fit <- switch(peer,
  exp = function() rpart(Surv(time, status) ~ ., data, method = "exp", xval = 10, minbucket = 15, minsplit = 30,
                         cp = 0, maxdepth = 4, maxsurrogate = 0, maxcompete = 0),
  rpart = function() rpart(y ~ ., data, weights = weight, xval = 5, minbucket = 15, minsplit = 30,
                                  cp = 0, maxdepth = 4, maxsurrogate = 0, maxcompete = 0),
  partDSA = function() partDSA(x, Surv(log(values[, 1]), values[, 2]),
    control = DSA.control(vfold = 5, minsplit = 30, minbuck = 15, MPD = 0.05)))

set.seed(1)
times <- c()
while (sum(times) < as.numeric(arguments[4]) || (length(times) < 3 && sum(times) < 8)) {
  started <- Sys.time()
  fit()
  times <- c(times, as.numeric(Sys.time() - started, units = "secs"))
}
cat("", median(times), sep = "\n")  # on a line of its own: partDSA prints a harmless error for each fold
