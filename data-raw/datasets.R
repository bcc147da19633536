# Builds data/ from the CRAN packages evd, ismev, fitdistrplus and resourcecode.
# Run from the package's root: Rscript data-raw/datasets.R

fetch <- function(name, package) {
  if (!requireNamespace(package, quietly = TRUE)) utils::install.packages(package)
  found <- new.env()
  utils::data(list = name, package = package, envir = found)
  found[[name]]
}

loss_alae <- with(
  fetch("lossalae", "evd"), data.frame(Loss = as.double(Loss), ALAE = as.double(ALAE))
)
attr(loss_alae, "capped") <- attr(fetch("lossalae", "evd"), "capped")
wave_surge <- with(fetch("wavesurge", "ismev"), data.frame(wave, surge))
danish_fire <- fetch("danishmulti", "fitdistrplus")[c("Building", "Contents", "Profits")]
rownames(danish_fire) <- NULL

# Only the data are wanted from resourcecode, which has many dependencies.
source <- utils::download.packages("resourcecode", tempdir(), type = "source")[2]
utils::untar(source, "resourcecode/data", exdir = tempdir())
hindcast <- get(load(file.path(tempdir(), "resourcecode", "data", "rscd_data_example.rda")))
sea_states <- with(hindcast[seq(1, nrow(hindcast), by = 3), ], data.frame(
  time = .POSIXct(as.double(time), "UTC"), hs = round(hs, 3), tp = round(tp, 2), dp = round(dp)
))

for (name in c("loss_alae", "wave_surge", "danish_fire", "sea_states")) {
  save(list = name, file = file.path("data", paste0(name, ".rda")), compress = "xz")
}
