# irace 3.5 or 4 with its defaults. Arguments: FOLDER BUDGET DETERMINISTIC T_TEST SEEDS...
suppressMessages(library(irace))
given <- commandArgs(trailingOnly = TRUE)
setwd(given[1])
answers <- file("stdin", "r")
# With its default of four digits, irace would round the smallest bounds to 0.
parameters <- readParameters("parameters.txt", digits = 10L)

spelled <- function(configuration) {
  values <- Filter(Negate(is.na), as.list(configuration)[parameters$names])
  paste0(names(values), "=", vapply(values, format, "", digits = 15), collapse = " ")
}

runner <- function(experiment, scenario) {
  cat("run", experiment$instance, experiment$seed, spelled(experiment$configuration), "\n")
  flush(stdout())
  list(cost = as.numeric(readLines(answers, 1)))
}

for (seed in as.integer(given[-(1:4)])) {
  scenario <- list(
    targetRunner = runner, instances = readLines("instances.txt"), maxExperiments = as.integer(given[2]),
    deterministic = as.integer(given[3]), testType = if (given[4] == "1") "t-test" else "F-test",
    seed = seed, logFile = "", quiet = TRUE
  )
  elites <- if (packageVersion("irace") >= "4") {
    irace(c(scenario, list(parameters = parameters)))
  } else {
    irace(c(scenario, digits = 10), parameters)
  }
  cat("\nwinner", spelled(elites[1, ]), "\n")
  flush(stdout())
}
