# Which rows of a record are kept, and in what order.

# The rows to keep, in the order of time, or NULL for all of them as they are.
kept_rows <- function(record) {
  if (is.null(record$time) && is.null(record$covariates) && !anyNA(record$values)) return(NULL)
  lacking <- c(
    if (anyNA(record$values)) {
      setNames(asplit(is.na(record$values), 2), record$names)
    },
    if (anyNA(record$time$stamps)) list(time = is.na(record$time$stamps)),
    lapply(Filter(anyNA, record$covariates$frame), function(x) !stats::complete.cases(x))
  )
  rows <- if (length(lacking) > 0) complete_rows(lacking, record)
  stamps <- record$time$stamps[rows %||% TRUE]
  if (!is.unsorted(unclass(stamps), strictly = TRUE)) return(rows)
  if (is.unsorted(unclass(stamps))) inform("Sorted the rows by time.")
  rows <- rows %||% seq_along(stamps)
  if (!anyDuplicated(stamps)) return(rows[order(stamps)])
  rows[order(stamps, scrambled(record$values[rows, , drop = FALSE]))]
}

# The record without the rows of a regular series that repeat another's stamp and values. In a list
# of events, such as claims of one size in one year, those are separate events.
without_copies <- function(record) {
  stamps <- record$time$stamps
  if (is.null(stamps) || !is.unsorted(unclass(stamps), TRUE, TRUE) || !anyDuplicated(stamps)) {
    return(record)
  }
  shared <- which(!is.na(stamps) & stamps %in% stamps[duplicated(stamps)])
  keys <- cbind(as_seconds(stamps[shared]), record$values[shared, , drop = FALSE])
  copies <- shared[duplicated(keys)]
  left <- sort(as_seconds(stamps[-copies]))
  if (length(copies) == 0 || !is_series(left)) return(record)
  inform(
    "Dropped ", counted(length(copies), "row"), " with the same stamp and values as another, ",
    "first at ", format(min(stamps[copies])), "."
  )
  own <- function(x) if (!is.null(x)) frame_rows(list(x), -copies)[[1]]
  record$time$stamps <- own(stamps)
  record$values <- own(record$values)
  record$censored <- own(record$censored)
  if (!is.null(record$covariates)) record$covariates$frame <- lapply(record$covariates$frame, own)
  if (!is.null(record$truncated)) record$truncated$levels <- lapply(record$truncated$levels, own)
  if (!is.null(record$exposure$column)) record$exposure$given <- own(record$exposure$given)
  record
}

# The dropped rows that `na = "keep"` could use, so that update() can bring them back.
omitted_rows <- function(record, kept) {
  if (record$na != "omit" || !anyNA(record$values)) return(NULL)
  rows <- seq_len(nrow(record$values))[-kept]
  rows <- rows[rowSums(!is.na(record$values[rows, , drop = FALSE])) > 0]
  if (length(rows) == 0) return(NULL)
  parts <- list(rows = seq_len(nrow(record$values)), values = record$values,
                censored = record$censored, stamps = record$time$stamps,
                exposure = if (!is.null(record$exposure$column)) record$exposure$given)
  c(frame_rows(parts, rows), list(frame = frame_rows(record$covariates$frame, rows)))
}

# The stamps of the other dropped rows, with those that were dropped at an earlier reading.
blank_stamps <- function(record, kept, omitted) {
  own <- if (!is.null(kept)) record$time$stamps[-c(kept, omitted$rows)]
  merged_stamps(own, record$time$dropped)
}

# The rising `stamps` of the kept rows, with those of all the dropped ones.
every_stamp <- function(data, stamps) {
  dropped <- merged_stamps(data$omitted$stamps, data$blanks)
  if (is.null(dropped)) stamps else merged_stamps(stamps, dropped)
}

merged_stamps <- function(...) {
  stamps <- sort(do.call(c, Filter(length, list(...))))
  if (length(stamps) > 0) stamps
}

# The time for which rows at some rising `stamps` stand among `all`, over that which they seem to.
kept_share <- function(stamps, all) {
  if (length(all) == length(stamps)) return(1)
  at <- as_seconds(all)
  own <- sum(time_shares(at)[match(as_seconds(stamps), at)])
  own * find_timing(all, quiet = TRUE)$observed / find_timing(stamps, quiet = TRUE)$observed
}

# Rows that share a stamp are put in an order that owes nothing to the one that they came in, or to
# their size.
scrambled <- function(values) {
  ranks <- apply(values, 2, function(x) rank(replace(x, is.na(x), Inf), ties.method = "min"))
  (ranks^2 %*% sqrt(1 / (1.5 + seq_len(ncol(values))))) %% 1
}

# `lacking` holds a logical vector for each column, time or covariate with a gap.
complete_rows <- function(lacking, record) {
  own <- seq_along(lacking) <= if (anyNA(record$values)) length(record$names) else 0
  some <- Reduce(`|`, lacking[own], FALSE)
  all <- any(own) & Reduce(`&`, lacking[own], TRUE)
  dropped <- Reduce(`|`, lacking[!own], if (record$na == "keep") all else some)
  if (!any(dropped)) return(NULL)
  counts <- vapply(lacking, function(x) sum(x & dropped), 0)
  labels <- paste0(
    ifelse(own | names(lacking) == "time", "", "the covariate "), ticked(names(lacking))
  )
  where <- paste0(
    counted(sum(dropped), "row"), " of ", length(dropped), " with missing values (",
    listed(paste(counts, "in", labels)[counts > 0]), ")"
  )
  if (record$na == "fail") abort("Found ", where, ". Remove them, or use na = \"omit\".")
  inform("Dropped ", where, ".", if (any(some & !all & dropped) && record$na == "omit") {
    " With na = \"keep\", joint_tail() uses their other values."
  })
  which(!dropped)
}
