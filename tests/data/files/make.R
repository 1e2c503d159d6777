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
