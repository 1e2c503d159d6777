# read.csv changes a name such as "tumour size", and adds ".1" if it then has the same name twice.
column <- function(name) {
  found <- if (name %in% names(data)) name else make.names(name)
  if (!found %in% names(data) || (found != name && paste0(found, ".1") %in% names(data))) {
    stop("The data have no column '", name, "'. With read.csv, pass check.names = FALSE.")
  }
  data[[found]]
}

# Among text, read.csv leaves an empty cell and words such as N/A as they are.
as_text <- function(x, levels = character()) {
  text <- as.character(x)
  is_unmarked <- Encoding(text) == "unknown" & validUTF8(text)
  if (any(is_unmarked)) Encoding(text[is_unmarked]) <- "UTF-8"
  if (!all(validEnc(text))) stop("Some text is not UTF-8. With read.csv, pass the file's fileEncoding.")
  blanks <- c("", "NA", "N/A", "n/a", "#N/A", "<NA>", "NaN")
  replace(text, is.na(x) | (trimws(text) %in% blanks & !text %in% levels), NA)
}

# Single precision holds 1.2 as 1.2000000477. A column that has only such numbers is read as its decimals.
as_typed <- function(x) {
  single <- function(x) readBin(writeBin(x, raw(), size = 4), "double", length(x), size = 4)
  known <- x[is.finite(x)]
  scale <- 10^pmin(pmax(5 - floor(log10(abs(known))), 0), 63)
  typed <- round(known * scale) / scale
  if (all(single(typed) == known)) replace(x, is.finite(x), typed) else x
}

# Durations and dates count in days.
as_number <- function(x) {
  if (inherits(x, "difftime")) return(as.numeric(x, units = "days"))
  if (inherits(x, "POSIXt")) return(as.numeric(x) / 86400)
  if (!is.character(x) && !is.factor(x)) return(as_typed(as.numeric(x)))
  text <- as_text(x)
  numbers <- suppressWarnings(as.numeric(text))
  numbers <- ifelse(is.na(numbers), match(tolower(text), c("false", "true")) - 1, numbers)
  strays <- text[is.na(numbers) & !is.na(text)]
  if (length(strays)) stop(deparse(substitute(x)), " must hold numbers, but has '", strays[1], "'.")
  numbers
}

# R reads a few decimals, such as 0.002877, as the neighbour of the right number.
as_written <- function(x, as_read, exact) {
  for (i in which(!exact %in% x)) x[which(x == as_read[i])] <- exact[i]
  x
}

# Subtract numbers, or dates to give days. read.csv leaves dates as text.
difference <- function(end, start) {
  as_time <- function(x) {
    if (inherits(x, "POSIXt")) return(x)
    text <- as_text(x)
    is_date <- grepl("^[0-9]{4}-[0-9]{2}-[0-9]{2}([ T][0-9]{2}:[0-9]{2}:[0-9.]+)?$", text)
    if (!any(is_date) || !all(is_date | is.na(text))) return(NULL)
    as.POSIXct(paste(sub("T", " ", text), "00:00:00"), "UTC", format = "%Y-%m-%d %H:%M:%OS")
  }
  times <- list(as_time(end), as_time(start))
  if (all(is.na(end) | is.na(start))) return(rep(NA_real_, length(end)))
  if (is.null(times[[1]]) || is.null(times[[2]])) return(as_number(end) - as_number(start))
  (as.numeric(times[[1]]) - as.numeric(times[[2]])) / 86400
}

# Spell values as the fit did, so that 1, "1.0" and TRUE are one level.
as_level <- function(x, levels) {
  meaning <- function(text) {
    text <- trimws(text, whitespace = "[\\h\\v]")
    is_number <- grepl("^[+-]?([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][+-]?[0-9]+)?$", text)
    number <- ifelse(is_number, suppressWarnings(as.numeric(text)), match(tolower(text), c("false", "true")) - 1)
    is_long_code <- grepl("^[0-9]{16,}$", text)
    ifelse(is.na(number) | is_long_code, text, sprintf("%.17g", number + 0))
  }
  text <- as_text(x, levels)
  if ("NA" %in% levels && anyNA(x) && !"NA" %in% text) {
    stop("'NA' is a level of ", deparse(substitute(x)), ". With read.csv, pass na.strings = \"\".")
  }
  if (is.logical(x) || is.numeric(x) || is.complex(x)) {
    # read.csv turns T into TRUE, and 01 into 1. Do the same to the levels.
    read <- lapply(levels, type.convert, as.is = TRUE, na.strings = character())
    alike <- which(vapply(read, function(level) !is.character(level) && is.logical(level) == is.logical(x), NA))
    values <- unlist(read[alike])
    if (is.double(x)) x <- as_typed(as.numeric(x))
    if (any(x %in% values[duplicated(values) & !is.na(values)])) {
      stop("Some levels differ only as text, such as '", levels[alike][duplicated(values)][1],
           "'. With read.csv, pass colClasses = \"character\".")
    }
    text <- ifelse(x %in% values, levels[alike][match(x, values)], text)
  }
  meanings <- meaning(levels)
  found <- match(meaning(text), meanings, incomparables = meanings[duplicated(meanings)])
  ifelse(text %in% levels | is.na(text) | is.na(found), text, levels[found])
}

in_full <- function(x) ifelse(is.na(x), NA_character_, sprintf("%.17g", as.numeric(x)))

is_among <- function(x, levels) ifelse(is.na(x), NA, x %in% levels)

pick <- function(condition, yes, no) ifelse(rep_len(condition, nrow(data)), yes, no)

# R would make NA^0 and 1^NA equal to 1.
power <- function(x, y) ifelse(is.na(x) | is.na(y), NA, x^y)

# round() itself differs between versions of R.
rounded <- function(x, digits) {
  below <- floor(x * 10^digits)
  down <- below / 10^digits
  up <- ceiling(x * 10^digits) / 10^digits
  ifelse(down == up | x - down < up - x | (x - down == up - x & below %% 2 == 0), down, up)
}
