# Runs races for irace.py, in an R that has read none of the user's files.
#
# tuitune writes lines to stdin: a folder to race in, or a cost. Each reply is a line in the file
# `replies` of the latest folder, so that nothing that R prints can be taken for one.

requests <- file("stdin", open = "r")

hear <- function() {
  line <- readLines(requests, n = 1)
  if (!length(line)) quit(save = "no") # tuitune has gone
  line
}

say <- function(what, text = "") {
  cat(what, " ", gsub("[\r\n]", " ", text), "\n", sep = "",
      file = file.path(folder, "replies"), append = TRUE)
  # Any line of output wakes tuitune.
  cat("\n")
  flush(stdout())
}

position <- function(configurations) sprintf("%d", as.integer(configurations[["z"]][1]))

ask_for_cost <- function(experiment, scenario) {
  say("asks", position(experiment$configuration))
  list(cost = as.numeric(hear()))
}

load_irace <- function() {
  users <- readRDS(file.path(folder, "libraries"))
  if (!length(users$irace)) return(say("missing"))
  .libPaths(users$paths)
  loadNamespace("irace", lib.loc = dirname(users$irace))
  say("version", format(package_version(getNamespaceVersion("irace"))))
}

race <- function() {
  # The last temporary folder has been deleted.
  Sys.setenv(TMPDIR = folder)
  tempdir(check = TRUE)
  setwd(folder)
  # Version 4 renamed the function.
  name <- intersect(c("irace_cmdline", "irace.cmdline"), getNamespaceExports("irace"))[1]
  best <- getExportedValue("irace", name)(c("--scenario", "./scenario.txt"))
  setwd(R.home()) # Windows cannot delete a working folder
  say("answer", position(best))
}

tryCatch(
  {
    folder <- hear()
    load_irace()
    repeat {
      folder <- hear()
      race()
    }
  },
  error = function(error) say("error", conditionMessage(error))
)
