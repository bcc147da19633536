# Why a column cannot be analysed, and what to do about it.

how_to_choose <- function(names, usable = names) {
  example <- encodeString(utils::tail(usable, 2), quote = "\"")
  paste0(
    "The columns are ", listed(ticked(names)), ". Choose among them, as in data[, c(",
    toString(example), ")] or with `columns`."
  )
}

column_problem <- function(x, name) {
  if (is_numeric_column(x)) return(NULL)
  problem <- if (inherits(x, c("Date", "POSIXt"))) {
    "holds dates, not measurements. Name it in `time`, or leave it out."
  } else if (is.character(x) || is.factor(x)) {
    text_problem(x)
  } else if (is.atomic(x) && all(is.na(x))) {
    "holds only missing values."
  } else {
    paste0("is of class ", class(x)[1], ", not a numeric vector.")
  }
  paste("Column", ticked(name), problem)
}

# Patterns that text left by read.csv() may match, in order of precedence.
text_causes <- c(
  ";" = "The file may be separated by semicolons: read it with read.csv2() or sep = \";\".",
  "\t" = "The file may be separated by tabs: read it with read.delim().",
  "[|]" = "The file may be separated by bars: read it with sep = \"|\".",
  "^[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{2,4}" = "These look like dates: name the column in `time`.",
  "[$\u00a3\u00a5\u20ac]|EUR|USD|GBP" = "It has currency signs: remove them and convert it.",
  "%$" = "It has percent signs: remove them and convert it.",
  "^-?[1-9][0-9]{0,2}([.][0-9]{3})+,[0-9]+$" =
    "It has points as thousands separators: remove them, and read it with dec = \",\".",
  "^-?[1-9][0-9]{0,2}([,.' \u00a0][0-9]{3})+([.,][0-9]+)?$" =
    "It has thousands separators, or else decimal commas: remove them, or use dec = \",\".",
  "^-?[0-9]*,[0-9]+([eE].*)?$" = "It has decimal commas: read the file with dec = \",\"."
)

# Characters that word processors and web pages put in place of plain ones, by code point.
odd_characters <- data.frame(
  code = c(0x2212, 0x2013, 0x2014, 0x2010, 0x2011, 0xff0d, 0xff0b, 0xa0, 0x202f, 0x200b, 0xfeff),
  name = c(
    "a typographic minus", "an en dash for a minus", "an em dash for a minus",
    "a typographic hyphen for a minus", "a non-breaking hyphen for a minus", "a full-width minus",
    "a full-width plus", "a non-breaking space", "a narrow space", "a zero-width space",
    "a byte order mark"
  ),
  plain = c(rep("-", 6), "+", rep("", 4))
)

# The `cause`, and the `rows` of `text` that would be numbers but for one of those; or NULL.
odd_character <- function(text) {
  for (i in seq_len(nrow(odd_characters))) {
    odd <- odd_characters[i, ]
    mended <- gsub(intToUtf8(odd$code), odd$plain, text, fixed = TRUE)
    rows <- which(!is.na(suppressWarnings(as.numeric(mended))))
    if (length(rows) == 0) next
    return(list(rows = rows, cause = sprintf(
      "It has %s (U+%04X): convert it with as.numeric(gsub(\"\\u%04x\", \"%s\", x)).",
      odd$name, odd$code, odd$code, odd$plain
    )))
  }
}

text_problem <- function(x) {
  text <- trimws(iconv(enc2utf8(as.character(x)), "UTF-8", "UTF-8", sub = "?"))
  present <- !is.na(text) & nzchar(text)
  bad <- which(present & is.na(suppressWarnings(as.numeric(text))))
  kind <- if (is.factor(x)) "is a factor" else "is text"
  if (length(bad) == 0) {
    return(paste0(
      kind, ", such as ", quoted(text[present][1]),
      ", although its values read as numbers. Convert it with as.numeric(as.character())."
    ))
  }
  shown <- utils::head(bad, 200)
  hits <- vapply(names(text_causes), function(pattern) sum(grepl(pattern, text[shown])), 0)
  # One such value stops a file's decimal commas from being read.
  points <- grepl("points as thousands", text_causes)
  if (any(grepl(names(text_causes)[points], text[bad]))) {
    hits[points] <- Inf
    shown <- bad
  }
  odd <- odd_character(text[shown])
  if (!is.null(odd)) {
    cause <- odd$cause
    bad <- shown[odd$rows]
  } else if (any(hits > 0)) {
    cause <- text_causes[which.max(hits)]
    bad <- shown[grepl(names(cause), text[shown])]
  } else if (max(bad) <= 5 && sum(present) > length(bad)) {
    cause <- paste(
      "A title, header or units row may have been read as data (see `skip`),",
      "or that is a code for missing values (see `na.strings`)."
    )
  } else if (length(bad) < sum(present) / 2) {
    cause <- "That may be a code for missing values (see `na.strings`), or a row of totals."
  } else {
    cause <- "It may be an id or a label, or the file may start with a title row (see `skip`)."
  }
  paste0(kind, ", such as ", quoted(strtrim(text[bad[1]], 40)), " in row ", bad[1], ". ", cause)
}

# A numeric id would otherwise be analysed as if it were a measurement.
warn_of_ids <- function(columns) {
  names <- columns$names
  called_id <- grepl("^(id|index|row|obs|.*[._ ]id)$", names, ignore.case = TRUE)
  row_names <- columns$named & length(names) > 2 & names %in% c("X", "...1")
  is_id <- function(j) {
    x <- columns$values[, j]
    isTRUE(if (called_id[j]) all(x == round(x)) && !anyDuplicated(x) else all(diff(x) == 1))
  }
  ids <- Filter(is_id, which(called_id | row_names))
  if (length(ids) > 0) {
    warn(
      "Column ", listed(ticked(names[ids])), " looks like an id, not a measurement. ",
      how_to_choose(names, names[-ids])
    )
  }
}
