# Draws the README's picture.
library(jointtail)
grDevices::png("man/figures/return-curves.png", width = 640, height = 430, res = 90)
graphics::par(mar = c(4, 4, 3.5, 1))
claims <- joint_tail(loss_alae, censored = list(Loss = attr(loss_alae, "capped")))
curves <- return_curve(claims, p = c(1e-3, 1e-4))
plot(curves, design = FALSE, xlim = c(1e3, 2e7), ylim = c(1e3, 8e6))
invisible(grDevices::dev.off())
