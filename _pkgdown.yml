template:
  bootstrap: 5

reference:
  - title: Read a record
    contents: [tail_data, tail_events, yearly_cycle, tail_pairs]
  - title: Fit it
    contents: [jointtail-package, joint_tail, fit_margin, jointtail_fit]
  - title: Ask for probabilities, levels and means
    contents: [tail_prob, tail_quantile, tail_mean, conditional_quantile, simulate.jointtail_joint]
  - title: Design a structure
    contents: [return_curve, simulate.return_curve, return_contour, design_point]
  - title: Ask about whole years
    contents: [tail_years]
  - title: Check and report
    contents:
      - tail_check
      - tail_report
      - tail_compare
      - tail_path
      - tail_dependence_test
      - tail_independence_test
      - jointtail_autoplot
  - title: Use a published estimator
    contents:
      - fit_pot
      - pot_dependence
      - fit_eta
      - extpareto
      - fit_stdf
      - tail_stdf
      - second_order
      - q_curve
      - fit_als
      - overid_test
      - fit_conditional
      - conditional_limit
      - conditional_gof_test
  - title: Study a method on known truths
    contents: [tail_model, contaminate, tail_study]
  - title: Data sets
    contents: [loss_alae, danish_fire, wave_surge, sea_states]

articles:
  - title: By field
    navbar: ~
    contents: [jointtail, weather-design, offshore, reinsurance, market-risk]
  - title: The method
    contents: [method, accuracy-and-speed]
  - title: The five papers
    contents: [bivariate-pot, robust-eta, bias-corrected-stdf, least-squares, conditional-excesses]
