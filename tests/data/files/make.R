# Writes the R files in this folder: Rscript make.R, in a UTF-8 locale.
patients <- data.frame(
  id = c("007", "008", NA),
  grade = factor(c("low", NA, "high"), levels = c("low", "mid", "high"), ordered = TRUE),
  site = factor(c("größe", "b", "b"), levels = c("größe", "b")),
  nodes = c(1L, NA, 3L),
  smoker = c(TRUE, NA, FALSE),
  seen = as.Date(c("2020-01-31", NA, "2021-01-01")),
  wait = as.difftime(c(1, 2, NA), units = "weeks"),
  `tumour size` = c(1.5, NA, 2),
  check.names = FALSE
)
patients$y <- survival::Surv(c(5, 8, 12), c(1, 0, 1))
saveRDS(patients, "patients.rds")

named <- data.frame(age = c(50, 60), row.names = c("ann", "bo"))
class(named) <- c("tbl_df", "tbl", "data.frame")
helper <- function(x) x + 1
save(helper, patients, named, file = "workspace.RData")

library(survival)
set.seed(1)
cohort <- data.frame(stage = rep(c("early", "late"), 40))
time <- round(rexp(80, c(0.1, 0.6)), 1) + 1
cohort$plain <- Surv(time, rep(c(1, 1, 1, 0, 1), 16))
cohort$entered <- Surv(rep(c(0, 0, 0.5, 0.8, 0), 16) * time, time, cohort$plain[, 2])
cohort$states <- Surv(time, factor(rep(c(1, 2, 1, 0, 1), 16), 0:2, c("well", "relapse", "death")))
cohort$between <- Surv(time, time + 1, type = "interval2")
cohort$notes <- as.list(1:80)
cohort$wave <- complex(real = 1:80)
cohort$bytes <- as.raw(1:80)
cohort$score <- structure(rep(c(1, 2, 8, 9), 20), na_range = c(8, 9), label = "Pain score",
                          class = c("haven_labelled_spss", "haven_labelled", "vctrs_vctr", "double"))
cohort$odd <- structure(1:80, class = "octmode")
model <- coxph(plain ~ stage, cohort)
line <- lm(time ~ stage, cohort)
save(model, cohort, line, file = "analysis.RData")
print(exp(c(coef(model), coef(coxph(entered ~ stage, cohort)))), digits = 8)
print(summary(survfit(states ~ stage, cohort), times = 3)$pstate, digits = 8)
