#' Compare estimators on simulated samples
#'
#' Runs every estimator on the same samples from every model, and scores it
#' against the exact answer. A replicate that fails is recorded, and the study
#' goes on.
#'
#' @section Workers and clusters:
#' With future.apply installed, [future::plan()] or `R_FUTURE_PLAN` decides where the replicates
#' run. Results do not depend on it. Workers need jointtail installed.
#'
#' ```r
#' future::plan("multisession", workers = 4)
#'
#' # Slurm, with the future.batchtools package: one job for each of 50 workers
#' future::plan(
#'   future.batchtools::batchtools_slurm,
#'   workers = 50, resources = list(walltime = 3600, memory = 4000)
#' )
#' ```
#'
#' @param models A [tail_model()], or a named list of them.
#' @param estimators A function, or a named list of them. Each takes a sample,
#'   and also the matrix of levels if it has an argument `at`. It returns a fit,
#'   whose [tail_prob()] is scored; or numbers; or a data frame with `estimate`,
#'   `lower` and `upper`.
#' @param n Whole numbers, the sample sizes.
#' @param replicates A whole number of samples of each model and size.
#' @param p The targets' marginal exceedance probabilities: a numeric vector for
#'   one, or a matrix with a row for each. By default each is 0.001.
#' @param truth `NULL` to score probabilities, or a function that takes a model
#'   and returns the true values of whatever the estimators return.
#' @param seed `NULL`, or a whole number for [set.seed()].
#' @param x,object A result of `tail_study()`.
#' @param row.names,optional Not used.
#' @param ... For `plot()`, graphical parameters.
#' @inheritParams tail_prob
#' @return An object whose `as.data.frame()` has a row per estimate, with any
#'   `error` and `warning`. Its `summary()` has a row per model, size, target and
#'   estimator: the `bias`, the root mean squared error `rmse`, the share of
#'   estimates `within_3` times the truth, the intervals' `coverage` and median
#'   `width` (upper over lower), and the number that `failed`. A failure counts
#'   against `within_3` and `coverage`.
#' @examples
#' study <- tail_study(
#'   list(logistic = tail_model("logistic", 0.6), gaussian = tail_model("gaussian", 0.6)),
#'   list(joint = joint_tail, als = fit_als),
#'   replicates = 5, level = NULL, seed = 1
#' )
#' study
#' plot(study)
#' @order 1
#' @export
tail_study <- function(models, estimators, n = 1000, replicates = 100, p = c(1e-3, 1e-3),
                       event = c("both", "either", "conditional"), level = 0.95, truth = NULL,
                       seed = NULL) {
  models <- as_named_list(models, "models", function(x) inherits(x, "tail_model"), "tail_model()s")
  estimators <- as_named_list(estimators, "estimators", is.function, "functions")
  if (!is.null(truth) && !is.function(truth)) abort("`truth` must be NULL or a function.")
  n <- check_count(n, "n", 6, 1e8, NULL)
  replicates <- check_count(replicates, "replicates")
  check_size(prod(replicates, lengths(list(n, models, estimators))), 1e7, "fits")
  question <- list(event = check_event(event), level = check_level(level))
  usual <- missing(p)
  targets <- lapply(models, function(model) {
    if (usual) p <- rep(p[1], length(model$names))
    if (!is.null(truth)) return(list(model = model, truth = truth(model)))
    at <- model_levels(model, as_marginals(p, NULL, model))
    list(model = model, at = at, truth = model_prob(model, at, question$event))
  })
  tasks <- expand.grid(
    replicate = seq_len(replicates), n = n, model = names(models), stringsAsFactors = FALSE
  )
  tasks$seed <- with_seed(seed, sample.int(.Machine$integer.max, nrow(tasks)))
  rows <- run_tasks(tasks, targets, estimators, question)
  results <- list2DF(stack_columns(rows))
  failed <- results$error[!is.na(results$error)]
  if (length(failed) > 0) {
    warn(length(failed), " of ", nrow(results), " estimates failed. The first said: ", failed[1])
  }
  structure(list(results = results, replicates = replicates), class = "tail_study")
}

as_named_list <- function(x, arg, is_one, wanted) {
  if (is_one(x)) x <- list(x)
  if (!is.list(x) || length(x) == 0 || !all(vapply(x, is_one, NA))) {
    abort("`", arg, "` must be a list of ", wanted, ", not ", found(x), ".")
  }
  given <- names(x) %||% rep("", length(x))
  fallback <- vapply(x, function(one) if (is.list(one)) one$family else "estimator", "")
  setNames(x, make.unique(ifelse(nzchar(given), given, fallback)))
}

run_tasks <- function(tasks, targets, estimators, question) {
  job <- list(targets = targets, estimators = estimators, question = question)
  tasks <- lapply(seq_len(nrow(tasks)), function(i) lapply(tasks, `[`, i))
  if (has_workers()) {
    job$options <- options()[c("jointtail.threads", "jointtail.simd")] |>
      Filter(f = Negate(is.null))
    own <- unlist(lapply(targets, function(target) lapply(target$model$margins, `[[`, "own")))
    needs <- lapply(c(estimators, own), function(f) {
      future::getGlobalsAndPackages(f, environment(f) %||% baseenv())
    })
    # A closure carries its own variables, so only the workspace's are sent.
    names <- intersect(
      unlist(lapply(needs, function(need) names(need$globals))), ls(globalenv(), all.names = TRUE)
    )
    job$workspace <- mget(as.character(names), globalenv())
    # In this order, every worker gets a share of every model.
    dealt <- order(seq_along(tasks) %% min(future::nbrOfWorkers(), 1000))
    return(future.apply::future_lapply(
      tasks[dealt], run_task, job = job[names(job) != "workspace"], future.seed = NULL,
      future.globals = job$workspace,
      future.packages = unique(c("jointtail", unlist(lapply(needs, `[[`, "packages"))))
    )[order(dealt)])
  }
  slowly_apply(tasks, function(task) run_task(task, job))
}

# A plan may be set by a call, which loads future, or by an option or variable.
has_workers <- function() {
  planned <- isNamespaceLoaded("future") || nzchar(Sys.getenv("R_FUTURE_PLAN")) ||
    !is.null(getOption("future.plan"))
  if (!planned || !requireNamespace("future", quietly = TRUE)) return(FALSE)
  if (inherits(future::plan(), "sequential")) return(FALSE)
  if (!requireNamespace("future.apply", quietly = TRUE)) {
    abort("Install the future.apply package to run a study on workers.")
  }
  TRUE
}

run_task <- function(task, job) {
  before <- options(as.list(job$options))
  on.exit(options(before))
  target <- job$targets[[task$model]]
  # The generator is named, because workers may use another by default.
  with_seed(task$seed, "Mersenne-Twister", "Inversion", "Rejection", expr = {
    sample <- rtail(task$n, target$model)
    stack_columns(lapply(names(job$estimators), function(name) {
      score <- score_estimator(job$estimators[[name]], sample, target, job$question)
      lapply(
        c(task[c("model", "n", "replicate")], estimator = name, score), rep_len,
        length(target$truth)
      )
    }))
  })
}

score_estimator <- function(estimator, sample, target, question) {
  result <- attempt({
    answer <- if ("at" %in% names(formals(estimator))) {
      estimator(sample, at = target$at)
    } else {
      estimator(sample)
    }
    if (inherits(answer, "jointtail_fit")) {
      answer <- tail_prob(answer, target$at, question$event, question$level)
    }
    if (!is.list(answer)) answer <- list(estimate = answer)
    if (length(answer$estimate) != length(target$truth)) {
      abort("The estimator gave ", counted(length(answer$estimate), "value"), " for ",
            counted(length(target$truth), "target"), ".")
    }
    answer
  })
  part <- function(name) as.double(result$value[[name]] %||% NA)
  list(
    target = seq_along(target$truth), truth = target$truth, estimate = part("estimate"),
    lower = part("lower"), upper = part("upper"), error = result$error %||% NA_character_,
    warning = result$warnings[1]
  )
}
