# All the R code that the bridge runs. Users' names and values arrive only as arguments.

has_package <- function(name) requireNamespace(name, quietly = TRUE)

versions <- function(packages) {
  found <- Filter(has_package, packages)
  paste(c("R", found), c(format(getRversion()), vapply(found, function(p) format(packageVersion(p)), "")))
}

# Errors and warnings go back as values, so that R prints nothing and Python can say where they arose.
attempt <- function(f, arguments) {
  warned <- character()
  keep <- function(w) {
    warned <<- c(warned, conditionMessage(w))
    invokeRestart("muffleWarning")
  }
  tryCatch(
    list(
      value = withCallingHandlers(do.call(f, arguments, quote = TRUE), warning = keep),
      warnings = unique(warned)
    ),
    error = function(e) list(error = conditionMessage(e))
  )
}

# Formulas see only these names, so no column's name is ever parsed.
aliased <- function(x) setNames(x, paste0("x", seq_along(x)))

# Trees

grow_tree <- function(x, method, y, event, w, folds, min_bucket, min_split, cp) {
  response <- switch(method, anova = y, exp = survival::Surv(y, event), poisson = cbind(y, event))
  control <- rpart::rpart.control(
    minsplit = min_split, minbucket = min_bucket, cp = cp, xval = if (is.null(folds)) 0L else folds,
    maxcompete = 0L, maxsurrogate = if (anyNA(x)) 5L else 0L
  )
  rpart::rpart(
    response ~ ., aliased(x), weights = w, method = method, control = control, na.action = na.pass, x = TRUE
  )
}

cp_table <- function(tree) as.data.frame(tree$cptable)

pruned <- function(tree, row) {
  cp <- c(Inf, tree$cptable[, "CP"])
  rpart::prune(tree, mean(cp[row + 0:1]))
}

node_numbers <- function(tree) as.integer(row.names(tree$frame))

nodes <- function(tree, row, names) {
  tree <- pruned(tree, row)
  number <- node_numbers(tree)
  alias <- as.character(tree$frame$var)[match(number %/% 2L, number)]
  variable <- names[match(alias, paste0("x", seq_along(names)))]
  label <- labels(tree, digits = 15L, minlength = 0L)
  list2DF(list(
    node = number, variable = variable,
    condition = ifelse(is.na(alias), NA_character_, substring(label, nchar(alias) + 1L)),
    n = tree$frame$n, deviance = tree$frame$dev, prediction = tree$frame$yval,
    leaf = tree$frame$var == "<leaf>"
  ))
}

leaves <- function(tree, row, x) {
  tree <- pruned(tree, row)
  tree$frame$yval <- node_numbers(tree)
  as.integer(predict(tree, aliased(x), type = "vector"))
}

# Where growing left each row: NA for one that stopped short of a leaf.
training_leaves <- function(tree, row) {
  tree <- pruned(tree, row)
  ifelse(tree$frame$var[tree$where] == "<leaf>", node_numbers(tree)[tree$where], NA_integer_)
}

held_out_predictions <- function(tree, folds) as.data.frame(rpart::xpred.rpart(tree, folds))

# Survival

# Each time has two places, so that its events leave before its censorings.
place_of <- function(t, times) 2 * findInterval(t, sort(unique(times)), left.open = TRUE) + 1

censoring_weights <- function(time, event, w, at, z) {
  censorings <- survival::Surv(place_of(time, time) + !event, !event)
  if (is.null(z)) {
    curve <- survival::survfit(censorings ~ 1, weights = w, se.fit = FALSE)
    uncensored <- function(step) c(1, curve$surv)[step]
  } else {
    z <- scale(as.matrix(z))
    cox <- survival::coxph(censorings ~ z, weights = w, ties = "breslow", robust = FALSE, control = precisely())
    curve <- survival::survfit(cox, se.fit = FALSE, ctype = 1L)
    risk <- exp(drop(sweep(z, 2L, cox$means) %*% ifelse(is.na(coef(cox)), 0, coef(cox))))
    uncensored <- function(step) pmax(exp(-c(0, curve$cumhaz)[step] * risk), 0.05)
  }
  weights_at <- function(t) {
    step <- findInterval(place_of(pmin(time, t), time), curve$time) + 1L
    ifelse(event | time >= t, 1 / uncensored(step), 0)
  }
  list2DF(setNames(lapply(at, weights_at), seq_along(at)))
}

# In what follows `d` has time, status, w and group, and perhaps entry. Status 1 is the event; higher ones compete.

MOST_STACKED <- 2e6  # rows, where R must write out who is at risk at each time

outcome_of <- function(d) {
  if (is.null(d$entry)) survival::Surv(d$time, d$status == 1) else survival::Surv(d$entry, d$time, d$status == 1)
}

# Only the order of the times matters to a comparison, and R would tie those that are very close.
ranked <- function(d) {
  times <- sort(unique(c(d$entry, d$time)))
  for (column in intersect(c("entry", "time"), names(d))) d[[column]] <- match(d[[column]], times)
  d
}

curve_table <- function(curve, d, at_risk, estimate, lower, upper) {
  data.frame(time = curve$time, at_risk, estimate, lower, upper)[curve$time %in% d$time, ]
}

survival_curve <- function(d) {
  curve <- survival::survfit(
    outcome_of(d) ~ 1, weights = d$w, conf.type = "log-log", robust = FALSE, timefix = FALSE
  )
  curve_table(curve, d, curve$n.risk, curve$surv, curve$lower, curve$upper)
}

incidence_curves <- function(d, n_causes) {
  curve <- survival::survfit(
    survival::Surv(d$time, factor(d$status, 0:n_causes)) ~ 1, weights = d$w, conf.type = "log-log", timefix = FALSE
  )
  by_state <- lapply(unclass(curve)[c("n.risk", "pstate", "lower", "upper")], matrix, ncol = n_causes + 1L)
  of_cause <- function(k) with(by_state, curve_table(curve, d, n.risk[, 1], pstate[, k], lower[, k], upper[, k]))
  setNames(lapply(1L + seq_len(n_causes), of_cause), seq_len(n_causes))
}

precisely <- function() survival::coxph.control(eps = 1e-12, toler.chol = 1e-13, iter.max = 100L)

ratios_of <- function(fit) as.data.frame(summary(fit)$conf.int[, c(1, 3, 4), drop = FALSE])

cox <- function(d) {
  d <- ranked(d)
  list(ratios = ratios_of(survival::coxph(outcome_of(d) ~ factor(d$group), control = precisely())), p = log_rank(d))
}

log_rank <- function(d) {
  d$set <- 1L
  if (!is.null(d$entry)) {
    # survdiff takes no entry times, so each risk set becomes a stratum.
    times <- sort(unique(d$time[d$status == 1]))
    first <- findInterval(d$entry, times) + 1L
    n_sets <- findInterval(d$time, times) - first + 1L
    if (sum(as.numeric(n_sets)) > MOST_STACKED) return(NULL)
    set <- sequence(n_sets, first)
    row <- rep(seq_len(nrow(d)), n_sets)
    d <- data.frame(time = 1, status = d$status[row] * (d$time[row] == times[set]), group = d$group[row], set)
  }
  strata <- survival::strata
  test <- survival::survdiff(outcome_of(d) ~ group + strata(set), d)
  pchisq(test$chisq, sum(rowSums(as.matrix(test$exp)) > 0) - 1, lower.tail = FALSE)
}

fine_gray <- function(d) {
  d <- ranked(d)
  censorings <- sort(unique(d$time[d$status == 0]))
  if (sum(as.numeric(length(censorings) - findInterval(d$time[d$status > 1], censorings))) > MOST_STACKED) {
    stop("finegray would need too much memory for so many rows")
  }
  d$id <- seq_len(nrow(d))
  d$state <- factor(pmin(d$status, 2L), 0:2)
  long <- survival::finegray(survival::Surv(time, state) ~ group + id, d, etype = "1")
  fit <- survival::coxph(
    survival::Surv(fgstart, fgstop, fgstatus) ~ factor(group), long, weights = fgwt, cluster = id,
    control = precisely()
  )
  list(ratios = ratios_of(fit), p = unname(summary(fit)$robscore["pvalue"]))
}

harrell <- function(d) {
  d <- ranked(d)
  d$time[d$status > 1] <- max(d$time) + 1L  # after a competing event the cause never comes
  survival::concordance(outcome_of(d) ~ d$group, weights = d$w, reverse = TRUE)$concordance
}

group_means <- function(y, w, group, n_groups) {
  rows <- split(seq_along(w), factor(group, seq_len(n_groups)))
  means <- lapply(y, function(values) vapply(rows, function(i) weighted.mean(values[i], w[i]), 0))
  list2DF(c(list(n = vapply(rows, function(i) sum(w[i]), 0)), means))
}

# partDSA

fit_partdsa <- function(x, y, event, control, seed, seconds) {
  # The caller's own random numbers must go on as if nothing had been drawn.
  before <- get0(".Random.seed", globalenv(), inherits = FALSE)
  on.exit({
    rm(".Random.seed", envir = globalenv())
    if (!is.null(before)) assign(".Random.seed", before, globalenv())
  })
  set.seed(seed, "Mersenne-Twister", "Inversion", "Rejection")
  # It looks for survival's functions on the search path.
  suppressPackageStartupMessages(library(partDSA))
  setTimeLimit(elapsed = seconds, transient = TRUE)
  on.exit(setTimeLimit(), add = TRUE)
  outcome <- if (is.null(event)) y else survival::Surv(y, event)
  control <- do.call(partDSA::DSA.control, control)
  # With survival 3.5 it prints a harmless error for every fit.
  capture.output(fit <- partDSA::partDSA(aliased(x), outcome, control = control))
  list(
    IkPn.risks = as.numeric(fit$IkPn.risks), mean.cv.risk.DSA = as.numeric(fit$mean.cv.risk.DSA),
    test.set.risk.DSA = as.numeric(fit$test.set.risk.DSA),
    pred.test.set.DSA = as.data.frame(fit$pred.test.set.DSA, col.names = seq_along(fit$pred.test.set.DSA))
  )
}
