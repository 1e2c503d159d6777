column <- function(name) {
  if (!name %in% names(data)) stop("The data have no column '", name, "'.")
  data[[name]]
}

# Durations and dates count in days.
as_number <- function(x) {
  if (inherits(x, "difftime")) return(as.numeric(x, units = "days"))
  if (inherits(x, "POSIXt")) return(as.numeric(x) / 86400)
  numbers <- suppressWarnings(as.numeric(if (is.factor(x)) as.character(x) else x))
  strays <- x[is.na(numbers) & !is.na(x)]
  if (length(strays)) stop(deparse(substitute(x)), " must hold numbers, but has '", strays[1], "'.")
  numbers
}

# Spell values as the fit did, so that 1, "1.0" and TRUE are one level.
as_level <- function(x, levels) {
  meaning <- function(x) {
    text <- trimws(as.character(x))
    number <- if (is.numeric(x)) as.numeric(x) else suppressWarnings(as.numeric(text))
    number <- ifelse(is.na(number), match(tolower(text), c("false", "true")) - 1, number)
    ifelse(is.na(number), text, sprintf("%.17g", number + 0))
  }
  text <- ifelse(is.na(x), NA, as.character(x))
  meanings <- meaning(levels)
  found <- match(meaning(x), meanings, incomparables = meanings[duplicated(meanings)])
  ifelse(text %in% levels | is.na(text) | is.na(found), text, levels[found])
}

is_among <- function(x, levels) ifelse(is.na(x), NA, as_level(x, levels) %in% levels)

# R would make NA^0 and 1^NA equal to 1.
power <- function(x, y) ifelse(is.na(x) | is.na(y), NA, x^y)
