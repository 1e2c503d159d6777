# Fit the league's peers on each outer fold. Arguments: the cohort, the folds and where to write the groups.
suppressMessages({library(survival); library(rpart); library(partykit)})
paths <- commandArgs(trailingOnly = TRUE)
cohort <- read.csv(paths[1])
factors <- startsWith(names(cohort), "fac_")
cohort[factors] <- lapply(cohort[factors], factor)
folds <- read.csv(paths[2])$fold
covariates <- setdiff(names(cohort), c("time", "event"))

# A tree's distinct cuts, and the conditions on the paths to all its leaves.
tree_size <- function(tree) {
  leaves <- nodeids(tree, terminal = TRUE)
  splits <- nodeapply(tree, setdiff(nodeids(tree), leaves), function(node) {
    split <- split_node(node)
    paste(split$varid, toString(split$breaks), if (is.null(split$breaks)) toString(split$index))
  })
  count <- function(node, asked) {
    if (is.terminal(node)) return(length(unique(asked)))
    sum(sapply(kids_node(node), count, c(asked, split_node(node)$varid)))
  }
  c(length(unique(unlist(splits))), count(node_party(tree), c()))
}

by_rpart <- function(training) {
  tree <- rpart(Surv(time, event) ~ ., cohort[training, ], method = "exp", model = TRUE,
                minbucket = 15, minsplit = 30, cp = 0.001)
  small <- tree$cptable[tree$cptable[, "nsplit"] < 10, , drop = FALSE]
  if (nrow(small) > 1) tree <- prune(tree, small[which.min(small[, "xerror"]), "CP"] * (1 + 1e-9))
  else tree <- prune(tree, Inf)
  size <- if (nrow(tree$frame) > 1) tree_size(as.party(tree)) else c(0, 0)
  tree$frame$yval <- seq_len(nrow(tree$frame))
  c(size, predict(tree, cohort))
}

by_ctree <- function(training) {
  residual <- residuals(coxph(Surv(time, event) ~ 1, cohort[training, ]))
  for (name in covariates[sapply(cohort[covariates], nlevels) > 10]) {
    means <- tapply(residual, cohort[training, name], mean)
    cohort[[name]] <- as.vector(ifelse(is.na(means), 0, means)[cohort[[name]]])
  }
  for (name in covariates[sapply(cohort[covariates], is.factor)]) {
    counts <- table(cohort[training, name])  # ctree refuses a level that it never saw
    cohort[counts[cohort[[name]]] == 0, name] <- names(which.max(counts))
    cohort[[name]] <- droplevels(cohort[[name]])
  }
  tree <- ctree(Surv(time, event) ~ ., cohort[training, ], minbucket = 15, minsplit = 30)
  c(if (length(tree) > 1) tree_size(tree) else c(0, 0), predict(tree, cohort, type = "node"))
}

by_cox <- function(training) {
  varies <- sapply(cohort[covariates], function(column) length(unique(column)) > 1)
  x <- model.matrix(~ ., cohort[covariates[varies]])[, -1, drop = FALSE]
  spread <- apply(x[training, , drop = FALSE], 2, sd)
  x <- scale(x[, spread > 0, drop = FALSE], scale = spread[spread > 0])
  z <- x[training, , drop = FALSE]
  model <- coxph(Surv(time, event) ~ ridge(z, theta = ncol(z), scale = FALSE), cohort[training, c("time", "event")])
  index <- drop(x %*% coef(model))
  c(NA, NA, findInterval(index, quantile(index[training], c(0.16, 0.5, 0.84)), left.open = TRUE))
}

set.seed(1)
# A row per peer and fold: the cuts, the conditions, and then every patient's group.
rows <- lapply(c(by_rpart, by_ctree, by_cox), function(peer) {
  t(sapply(sort(unique(folds)), function(fold) peer(folds != fold)))
})
write.table(do.call(rbind, rows), paths[3], sep = ",", row.names = FALSE, col.names = FALSE)
