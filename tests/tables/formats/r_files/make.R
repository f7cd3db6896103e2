# Writes the files of test_r_data.py, in this folder. It needs a UTF-8 locale, and the packages named below.
day <- as.Date("2023-06-01") + c(0, NA, 40)
d <- data.frame(
  real = c(1.5, NA, -2e-3), whole = c(7L, NA, -3L), sure = c(TRUE, NA, FALSE), text = c("a b\n\"c\\?", NA, "\u00e5"),
  level = factor(c("C5", NA, "C4")), day = day, iday = data.table::as.IDate(day),
  at = as.POSIXct(c("2023-06-01 11:00", NA, "2023-12-01 23:30"), tz = "Pacific/Auckland"),
  hours = as.difftime(c(48, NA, 6), units = "hours"), weeks = as.difftime(c(1L, NA, 2L), units = "weeks"),
  big = bit64::as.integer64(c("9007199254740993", NA, "4")), clock = hms::hms(c(52200, NA, 5)),
  span = lubridate::dhours(c(48, NA, 6)),
  sequence = 4:6, deferred = as.character(c(2.5, NA, 10)), wrapped = sort(c(3, 1, 2))
)
d$itime <- data.table::as.ITime(c("14:30:00", NA, "00:00:05"))
d$negative <- bit64::as.integer64(c(-4, NA, 0))
d$parts <- as.POSIXlt(d$at)
d$period <- lubridate::hours(c(48, NA, 6))
d$stage <- haven::labelled(c(2, NA, 1), c(C4 = 1, C5 = 2))
d$coded <- haven::labelled_spss(c(5, 99, -1), c(lost = 99), na_values = 99, na_range = c(-9, -1))
d$density <- units::set_units(c(1, NA, 3), "1/L")
d$both <- cbind(low = 1:3, high = c(4, NA, 6))
d$inner <- data.frame(x = c(1, NA, 3))
d$single <- list(1, NULL, 3L)
d$nested <- list(1:2, "a", sum)
saveRDS(d, "classes.rds")
saveRDS(d, "classes-ascii.rds", ascii = TRUE, compress = "bzip2")
saveRDS(d, "classes-hex.rds", ascii = NA, compress = "xz")
saveRDS(d, "classes-2.rds", version = 2)
file <- gzfile("classes-little.rds", "wb"); invisible(serialize(d, file, xdr = FALSE)); close(file)

hauls <- data.table::data.table(sample = c(1, 1, 2, 2), stage = c("C4", "C5"), abundance = c(5L, NA, 7L, 0L))
helper <- compiler::cmpfun(function(x, ...) { for (i in 1:3) x <- x + stats::sd(c(x, i)); function() x })
place <- new.env(); place$self <- place; delayedAssign("later", stop("never run"), assign.env = place)
others <- list(sum, `if`, 1i, as.raw(1:3), expression(a + b), y ~ x, asNamespace("stats"), 1:1e12, getClass("numeric"))
fit <- lm(abundance ~ sample, hauls)
save(helper, place, others, fit, hauls, file = "workspace.RData")
save(helper, place, others, fit, hauls, file = "workspace-ascii.RData", ascii = TRUE, compress = "gzip")

unmarked <- function(...) rawToChar(as.raw(c(...)))
gear <- data.frame(gear = c(unmarked(0x68, 0xc3, 0xa5, 0x76), iconv("h\u00e5v", "UTF-8", "latin1"), "h\u00e5v"), C4 = 1)
save(gear, file = "encodings.rda", version = 2)
saveRDS(data.frame(site = unmarked(0xa3, 0x65, 0x62, 0x61), C4 = 1), "code-page.rds")

# Zones that have no file, and numbers as R turns them into text.
noon <- as.POSIXct(c("2021-06-01 12:00", NA, "2021-12-01 12:00"), tz = "UTC")
zones <- c("GMT+2", "UTC+02:00", "CET-1", "UTC0", "<-03>3", "CET-1CEST,M3.5.0,M10.5.0/3")
times <- lapply(zones, function(zone) structure(noon, tzone = zone))
shown <- lapply(times, format, "%Y-%m-%d %H:%M")
saveRDS(data.frame(at = setNames(times, 1:6), shown = setNames(shown, 1:6)), "zones.rds")
numbers <- c(2021060110300001, 2021060110300002, 2021060110000001, 1e5, 120000, 0.1 + 0.2, 1e-4, 0.00012, 1 / 3, -1e22)
saveRDS(data.frame(deferred = as.character(numbers), shown = paste0("=", numbers)), "deferred.rds")
saveRDS(data.frame(C4 = 1), "zstd.rds", compress = "zstd")
