# The one conversion of users' numbers: data, levels and thresholds alike.

# Plain doubles, with NA wherever the object's own class calls a value missing.
# A quantity with units is converted to `unit`, that of the column it refers to.
as_numbers <- function(x, arg, unit = NULL) {
  if (!is.object(x)) return(as.double(x))
  if (inherits(x, c("zoo", "ts"))) x <- strip_series(x)
  # Without its package loaded, such a value would be read as its raw storage.
  owners <- c(integer64 = "bit64", haven_labelled = "haven", units = "units")
  for (class in intersect(class(x), names(owners))) {
    if (!requireNamespace(owners[[class]], quietly = TRUE)) {
      abort("Install the ", owners[[class]], " package to use ", class, " values in `", arg, "`.")
    }
  }
  if (inherits(x, "units")) x <- in_unit(x, unit, arg)
  values <- as.double(x)
  values[is.na(x)] <- NA
  values
}

unit_of <- function(x) if (inherits(x, "units")) attr(x, "units")

in_unit <- function(x, unit, arg) {
  own <- as.character(unit_of(x))
  if (is.null(unit)) {
    abort("`", arg, "` has the unit ", quoted(own), ", but the data have no unit to convert it ",
          "to. Give a plain number on the data's scale.")
  }
  tryCatch(units::set_units(x, unit, mode = "standard"), error = function(e) {
    abort("`", arg, "` has the unit ", quoted(own), ", which cannot be converted to the data's ",
          "unit ", quoted(as.character(unit)), ".")
  })
}

# Levels of column j of `source`, on the data's scale.
as_levels <- function(x, source, j, arg) {
  if (is.numeric(x)) as_numbers(x, arg, source$units[[j]]) else x
}

# The values of a ts, zoo or xts object, with the class that they had before.
strip_series <- function(series) {
  levels <- attr(series, "levels")
  if (!is.null(levels)) return(factor(levels[unclass(series)]))
  values <- unclass(series)
  kept <- intersect(names(attributes(values)), c("dim", "units", "na_values", "na_range"))
  attributes(values) <- attributes(values)[kept]
  if (is.matrix(values)) colnames(values) <- colnames(series)
  own <- setdiff(attr(series, "oclass") %||% oldClass(series), c("mts", "ts", "matrix", "array"))
  if (!any(own %in% c("zoo", "xts"))) oldClass(values) <- own
  values
}

# Positions among `names`, from names or positions.
as_columns <- function(columns, names, arg, sizes = NULL) {
  choices <- if (is.numeric(columns)) seq_along(names) else names
  position <- if (is.numeric(columns) || is.character(columns)) match(columns, choices) else NA
  if (length(position) == 0 || anyNA(position) || anyDuplicated(position) ||
        !length(position) %in% (sizes %||% length(position))) {
    abort(
      "`", arg, "` must name ",
      if (is.null(sizes)) "distinct columns" else counted(sizes, "column"),
      " among ", listed(ticked(names)), ", or give positions, not ", found(columns), "."
    )
  }
  position
}

# A setting with one value for each column, put in the columns' order if it has
# names. Columns that it does not name get `rest`, where there is such a default.
by_column <- function(x, names, arg, rest = NULL) {
  if (is.null(names(x))) return(x)
  given <- chosen_names(names(x))
  if (!any(nzchar(given))) return(x)
  position <- as_columns(given, names, paste0("names(", arg, ")"), if (is.null(rest)) length(names))
  replace(rep(rest %||% x[1], length(names)), position, x) |> unname()
}

# quantile(), expand.grid() and as.data.frame() add names that nobody chose.
chosen_names <- function(given) sub("(^|[.])[0-9.]+%$|^(Var|V)[0-9]+$", "", given)
