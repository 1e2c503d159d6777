# Saves models from R's partDSA 0.9.14 with their printed text and predictions. Run it in this folder.
library(partDSA)
rows <- read.csv("../clinic.csv", stringsAsFactors = TRUE)[1:60, ]
new <- read.csv("../clinic_test.csv", stringsAsFactors = TRUE)[1:12, ]
x <- rows[c("age", "marker", "stage")]
gaps <- transform(new[names(x)], age = replace(age, 1:3, NA))

record <- function(name, y, ..., wt = rep(1, 60), y.test = NULL, predicted = function(fit) predict(fit, new[names(x)])) {
  set.seed(1)
  control <- DSA.control(..., minsplit = 8, minbuck = 3)
  fit <- if (is.null(y.test)) partDSA(x, y, wt, control = control) else
    partDSA(x, y, wt, new[names(x)], y.test, control = control)
  saveRDS(fit, paste0(name, ".rds"), compress = "xz")
  capture.output(print(fit), file = paste0(name, ".txt"))
  values <- data.frame(predicted(fit))
  write.csv(setNames(values, seq_along(values)), paste0(name, ".csv"), row.names = FALSE)
}

record("classes", rows$response, vfold = 2, cut.off.growth = 3, save.input = TRUE)
record("brier", Surv(rows$time, rows$status), vfold = 1, cut.off.growth = 4, save.input = TRUE,
  loss.function = "Brier", brier.vec = c(6, 12), predicted = function(fit) predict(fit, gaps))
record("boost", rows$score, wt = rows$wt, y.test = new$score, boost = 1, boost.rounds = 3, cut.off.growth = 5,
  predicted = function(fit) fit$Predicted.Test.Set.Values)
for (name in c("score", "response")) {
  record(paste0("leafy-", name), rows[[name]], y.test = new[[name]], leafy = 1, leafy.num.trees = 5,
    leafy.random.num.variables.per.split = 2, cut.off.growth = 3,
    predicted = function(fit) predict(fit, new[names(x)], new[[name]])[[2]][[2]])
}
