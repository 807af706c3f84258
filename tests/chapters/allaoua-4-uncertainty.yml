# Only the rate is uncertain: the mean is one integral of the exponential formula (scipy's quad).
- parameters:
    claim_rate: 100
    claim_rate_sd: 10
    claims: {law: exponential, mean: 2000}
    mean_claim_cv: 0
    premium_rate: 260000
    premium_rate_cv: 0
    capitals: [20000]
    time_unit: years
  says: ["The claim rate is the estimate to improve first", "With the errors, it takes"]
  omits: ["dinars", "Against the source"]
  results: {nominal_probability: 0.0765312, mean_probability: 0.1103786, certain_ruin: 0.001349898}
- parameters: {claims: {law: pareto, shape: 1.5, mean: 26.47}, capitals: [0, 26000], claim_rate_sd: 0.01}
  says: ["infinite variance", "more than 1,000 mean claims"]
- parameters: {premium_rate: 5, claim_rate_sd: 0.325, mean_claim_cv: 0.5, premium_rate_cv: 0.5, paths: 100}
  says: ["No capital meets"]
  results: {nominal_probability: 1}
- parameters:
    {claims: {law: constant, mean: 0.000001}, premium_rate: 0.0000005, capitals: [0], target: 0.9,
     claim_rate_sd: 0, mean_claim_cv: 0, premium_rate_cv: 0}
  says: ["cannot be estimated"]
  results: {mean_probability: 0.65, certain_ruin: 0}
- parameters: {capitals: [1000000]}
  refused: "at most 1,000 mean claims"
