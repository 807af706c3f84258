# The thesis's model in other units, so the indices must stay. They are model-computed by Laplace
# inversion and Gauss-Legendre quadrature split at a loss ratio of 1.
- parameters:
    claim_rate: 200
    mean_claim: 5000
    premium_rate: 1500000
    capital: 5000
    pareto_capital: 500000
    capitals: [25000]
    points: 16384
    money_unit: euros
    time_unit: years
  says: ["The mean claim matters more", "500,000 euros"]
  omits: ["Against the source"]
  results:
    exponential_claim_rate: 0.407226
    exponential_mean_claim: 0.577099
    weibull_mean_claim: 0.544577
    certain_ruin: 0.000675812
- parameters: {claim_rate_cv: 0.5, mean_claim_cv: 0.3, weibull_shape: 3, pareto_shape: 1.1, capitals: [0]}
  says: ["The claim rate matters more"]
- parameters:
    {claim_rate_cv: 0.05, mean_claim_cv: 0.05, capital: 200, pareto_capital: 0.01, premium_rate: 1.6,
     capitals: [1, 150]}
  says: ["very rare values of the inputs"]
- parameters:
    {mean_claim: 0.000001, premium_rate: 0.00000101, capital: 0.0001, pareto_capital: 0.001,
     capitals: [0.00001, 0.001], claim_rate_cv: 0.001, mean_claim_cv: 0.001, weibull_rate: 2}
- parameters: {mean_claim: 20, premium_rate: 19, points: 1024, thesis_points: 1024}
  says: ["The premium does not exceed the expected claims", "which suit a mean claim of 1"]
- parameters: {premium_rate: 0.3}
  refused: "ruin is certain"
- parameters: {capital: 2000, weibull_shape: 1, claim_rate_cv: 0.01, mean_claim_cv: 0.01}
  refused: "too improbable"
