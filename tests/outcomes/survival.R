# What R's survival package says of each table in a CSV file: one line per number.
suppressMessages(library(survival))
tables <- read.csv(commandArgs(TRUE)[1])
times <- c(1, 2.5, 4, 7)
say <- function(seed, name, values) cat(sprintf("%d,%s,%.15g\n", seed, name, values), sep = "")
ratios <- function(fit) t(summary(fit)$conf.int[, c(1, 3, 4)])

for (d in split(tables, tables$seed)) {
  seed <- d$seed[1]
  d$id <- seq_len(nrow(d))
  d$state <- factor(d$status, 0:3)
  for (group in 1:3) {
    curves <- summary(survfit(Surv(time, state) ~ 1, d[d$competing == group, ], conf.type = "log-log"), times, extend = TRUE)
    for (cause in 1:3) for (part in c("pstate", "lower", "upper")) {
      say(seed, paste0("competing ", part, cause), curves[[part]][, cause + 1])
    }
    for (start in c(0, 2)) {
      # R's start.time keeps events at that very time, and the times here are multiples of a sixth.
      fit <- survfit(Surv(entry, time, status == 1) ~ 1, d[d$delayed == group, ], conf.type = "log-log", start.time = start + 0.01)
      curve <- summary(fit, times[times > start], extend = TRUE)
      for (part in c("surv", "lower", "upper")) say(seed, paste0("delayed ", part, start), curve[[part]])
    }
  }
  extended <- finegray(Surv(time, state) ~ competing + id, d, etype = "1")
  fit <- coxph(Surv(fgstart, fgstop, fgstatus) ~ factor(competing), extended, weights = fgwt, cluster = id, eps = 1e-11)
  say(seed, "competing ratios", ratios(fit))
  say(seed, "competing p", summary(fit)$robscore["pvalue"])
  never <- ifelse(d$status > 1, 1e6, d$time)
  say(seed, "competing concordance", concordance(Surv(never, status == 1) ~ competing, d, reverse = TRUE)$concordance)

  y <- Surv(d$entry, d$time, d$status == 1)
  say(seed, "delayed ratios", ratios(coxph(y ~ factor(delayed), d, eps = 1e-11)))
  # survdiff takes no entry times, so each risk set becomes a stratum.
  sets <- do.call(rbind, lapply(unique(d$time[d$status == 1]), function(t) {
    at_risk <- d[d$entry < t & d$time >= t, ]
    data.frame(set = t, one = 1, group = at_risk$delayed, event = at_risk$time == t & at_risk$status == 1)
  }))
  say(seed, "delayed p", pchisq(survdiff(Surv(one, event) ~ group + strata(set), sets)$chisq, 2, lower.tail = FALSE))
  say(seed, "delayed concordance", concordance(y ~ delayed, d, reverse = TRUE)$concordance)
}
