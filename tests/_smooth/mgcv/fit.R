# Adds mgcv's fitted values to the simulated cases, and writes its rates from Kvile's regression.
suppressMessages(library(mgcv))
family <- Tweedie(1.5, link = "log")
even_knots <- function(x, segments) min(x) + diff(range(x)) / segments * (-3:(segments + 3))
keep <- function(table, fit, name) {
  table$mgcv <- round(predict(fit), 5)
  write.csv(table, name, row.names = FALSE, quote = FALSE)
}

d <- read.csv("one_year.csv")
keep(d, gam(count ~ s(day, bs = "ps", k = 31), family, d, knots = list(day = even_knots(d$day, 28)), method = "REML"),
     "one_year.csv")

d <- read.csv("folded.csv")
f <- transform(d, year = factor(year), site = factor(site))
keep(d, gam(count ~ s(day, bs = "cp", k = 37) + s(year, bs = "re") + s(site, bs = "re"), family, f,
            knots = list(day = c(0, 365.2425)), method = "REML"), "folded.csv")

d <- read.csv("route.csv")
f <- transform(d, year = factor(year))
keep(d, gam(C3 ~ s(day, bs = "ps", k = 10) + s(year, bs = "re") + te(longitude, latitude, bs = "ps", k = c(6, 8)),
            family, f, knots = list(day = even_knots(d$day, 7)), method = "REML"), "route.csv")

# With mgcv's default bases, and Campbell's durations from laying.
units <- c(C1 = 966, C2 = 1137, C3 = 1428, C4 = 2166, C5 = 4083)
middle <- 5267 + cumsum(units) - units / 2
pace <- (d$temperature + 9.11)^2.05
rates <- sapply(1:4, function(k) {
  both <- do.call(rbind, lapply(k + 0:1, function(j) {
    data.frame(f, y = log(d[[names(units)[j]]] * pace / units[[j]]), age = middle[[j]] / pace)
  }))
  both <- transform(subset(both, is.finite(y)), laid = day - age, centred = age - mean(age))
  fit <- gam(y ~ s(laid) + s(longitude, latitude) + s(year, bs = "re") + centred + s(year, centred, bs = "re"),
             data = both, method = "REML")
  -coef(fit)[["centred"]]
})
write.csv(data.frame(pair = paste(names(units)[1:4], names(units)[2:5], sep = "/"), mortality = round(rates, 6)),
          "regression.csv", row.names = FALSE, quote = FALSE)
cat("R", format(getRversion()), "with mgcv", format(packageVersion("mgcv")), "\n")
