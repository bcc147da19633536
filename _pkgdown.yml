template:
  bootstrap: 5

reference:
  - title: Start here
    contents: [jointtail-package, joint_tail, tail_check, jointtail_fit, jointtail_autoplot]
  - title: Records
    contents: [tail_data, tail_events, yearly_cycle]
  - title: Questions
    contents:
      [tail_prob, tail_quantile, tail_mean, return_curve, return_contour, design_point,
       tail_years, conditional_quantile, simulate.jointtail_joint, tail_stdf, q_curve, tail_path]
  - title: Compare and screen
    contents: [tail_compare, tail_pairs, tail_dependence_test, tail_independence_test]
  - title: One margin, and bivariate peaks over threshold
    contents: [fit_margin, fit_pot, pot_dependence]
  - title: Bias-corrected stable tail dependence function
    contents: [fit_stdf, second_order]
  - title: Robust coefficient of tail dependence
    contents: [fit_eta, extpareto]
  - title: Asymptotic least squares
    contents: [fit_als, overid_test]
  - title: Conditional excesses
    contents: [fit_conditional, conditional_limit, conditional_gof_test]
  - title: Known truths
    contents: [tail_model, contaminate, tail_study]
  - title: Data
    contents: [loss_alae, wave_surge, danish_fire, sea_states]

articles:
  - title: Guides
    navbar: ~
    contents:
      [jointtail, weather-design, offshore, reinsurance, market-risk, method, accuracy-and-speed]
  - title: The five papers
    navbar: The five papers
    contents: [bivariate-pot, robust-eta, bias-corrected-stdf, least-squares, conditional-excesses]
