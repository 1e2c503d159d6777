# Each row's index under Fine and Gray's model, fitted to the rows that are not held out.
suppressMessages(library(survival))
rows <- read.csv(commandArgs(TRUE)[1])
terms <- setdiff(names(rows), c("time", "status", "held_out"))
rows$state <- factor(rows$status, 0:2)
extended <- finegray(reformulate(terms, quote(Surv(time, state))), rows[rows$held_out == 0, ], etype = "1")
fit <- coxph(reformulate(terms, quote(Surv(fgstart, fgstop, fgstatus))), extended, weights = fgwt)
cat(sprintf("%.15g\n", as.matrix(rows[terms]) %*% coef(fit)), sep = "")
