# Results are from Wald's identity and the laws' quantile functions.
- parameters:
    claims: {law: pareto, shape: 2, mean: 1000}
    loading: -0.2
    steps: [3]
    weibull_shape: 0.5
    weibull_location: 0
    paths: 2000
  says: ["the tail is heavy", "with 3 steps"]
  omits: ["location ignored"]
  results: {mean_total_claims: 20000, claim_exceeded_once_in_10000: 99000}
- parameters: {claims: constant, capital: 1000, claim_rate: 500, weibull_shape: 50}
  says: ["no simulated period met ruin", "To save memory"]
- parameters: {claims: {law: poisson, mean: 0.01}, claim_rate: 0.01, horizon: 1, paths: 100}
  omits: ["Intervals that hold"]
- parameters: {horizon: 1000000}
  refused: "change the horizon"
