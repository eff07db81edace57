# Writes the R files in this folder: Rscript make.R (needs the packages bit64 and zoo).
Sys.setenv(TZ = "Asia/Taipei")
days <- c("2020-01-01", "2020-01-02", "2020-01-03")

classes <- data.frame(
  date = as.Date(days),
  zoned = as.POSIXct(days, tz = "Pacific/Auckland"),
  local = as.POSIXct(days),
  month = zoo::as.yearmon(2019 + 11:13 / 12),
  quarter = zoo::as.yearqtr(2019 + 3:5 / 4),
  weeks = as.difftime(1:3, units = "weeks"),
  hours = as.difftime(c(12, 24, 36), units = "hours"),
  place = factor(c("south", "north", NA)),
  n = c(3L, NA, 5L),
  long = bit64::as.integer64(c(3, NA, 5e9)),
  series = ts(c(3, 4, 5), start = 2001)
)
classes$parts <- as.POSIXlt(days)
classes$odd <- structure(c(3, 4, 5), class = "per_thousand")
saveRDS(classes, "classes.rds")

cases <- data.frame(date = as.Date(days), n = c(3, 4, 5))
counts <- cbind(1:3, c(3, 4, 5))
vectors <- list(day = as.Date(days), ill = c(a = 3, b = 4, c = 5))
save(cases, counts, vectors, file = "several.RData", compress = "xz")
