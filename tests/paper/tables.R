# What R's survival package says of each table in a CSV file: one line per number.
suppressMessages(library(survival))
tables <- read.csv(commandArgs(TRUE)[1])
horizon <- 6
say <- function(seed, name, values) cat(sprintf("%d,%s,%.15g\n", seed, name, values), sep = "")
with_error <- function(fit) c(coef(fit), sqrt(diag(vcov(fit))))
first_at_half <- function(fit) min(fit$time[fit$surv <= 0.5 + 1e-10], Inf)

for (d in split(tables, tables$seed)) {
  seed <- d$seed[1]
  d$id <- seq_len(nrow(d))
  d$state <- factor(d$status, 0:3)
  d$event <- d$status == 1
  outcomes <- list(
    plain = Surv(d$time, d$event),
    competing = Surv(ifelse(d$status > 1, 1e6, d$time), d$event),
    delayed = Surv(d$entry, d$time, d$event)
  )

  for (kind in c("plain", "delayed")) {
    y <- outcomes[[kind]]
    means <- summary(survfit(y ~ level, d), rmean = horizon)$table
    say(seed, paste(kind, "means"), c(means[, "rmean"], means[, "se(rmean)"]))
  }
  lost <- sapply(split(d, d$level), function(part) {
    fit <- do.call(survfit, list(Surv(time, state) ~ 1, part))
    influence <- residuals(fit, times = horizon, type = "auc")
    c(summary(fit, rmean = horizon)$table[2, "rmean"], sqrt(sum(matrix(influence, nrow(part))[, 2]^2)))
  })
  say(seed, "competing means", c(horizon - lost[1, ], lost[2, ]))

  say(seed, "plain follow-up", first_at_half(survfit(Surv(time, !event) ~ 1, d)))
  say(seed, "competing follow-up", first_at_half(survfit(Surv(time, status == 0) ~ 1, d)))
  say(seed, "delayed follow-up", first_at_half(survfit(Surv(time - entry, !event) ~ 1, d)))

  for (kind in names(outcomes)) {
    y <- outcomes[[kind]]
    ours <- concordance(y ~ level, d, reverse = TRUE, influence = 1)
    other <- concordance(y ~ band, d, reverse = TRUE, influence = 1)
    say(seed, paste(kind, "concordance"), c(ours$concordance, sqrt(ours$var)))
    say(seed, paste(kind, "paired"), c(ours$concordance - other$concordance, sqrt(sum((ours$dfbeta - other$dfbeta)^2))))
    y <- outcomes[[if (kind == "delayed") kind else "plain"]]
    say(seed, paste(kind, "adjusted"), with_error(coxph(y ~ factor(level) + noise + factor(band), d, eps = 1e-11)))
  }

  # The Cox model without fold 0, and what it predicts for the first rows.
  training <- d[d$fold == 1, ]
  first <- d[!duplicated(d$noise), ][1:4, ]
  extended <- finegray(Surv(time, state) ~ level + noise, training, etype = "1")
  models <- list(
    plain = coxph(Surv(time, event) ~ level + noise, training, eps = 1e-11),
    competing = coxph(Surv(fgstart, fgstop, fgstatus) ~ level + noise, extended, weights = fgwt, eps = 1e-11),
    delayed = coxph(Surv(entry, time, event) ~ level + noise, training, eps = 1e-11)
  )
  say(seed, "plain cox", summary(survfit(models$plain, first), horizon)$surv)
  for (kind in names(models)) {
    index <- predict(models[[kind]], first)
    say(seed, paste(kind, "cox index"), index[-1] - index[1])
  }
  say(seed, "quartiles", sapply(split(d$noise, d$level), quantile, c(0.5, 0.25, 0.75), type = 2))
}
