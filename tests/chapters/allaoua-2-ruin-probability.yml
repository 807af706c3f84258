# Results are from the exponential formula, or from psi(0) = 1 / (1 + loading).
- parameters:
    claims: {law: pareto, shape: 1.5, mean: 1000000}
    capitals: [0]
    horizons: [1]
    paths: 2000
    money_unit: euros
  says: ["there is no adjustment coefficient", "one approximation applies", "euros"]
  omits: ["(billions)", "Table 2.1", "Against the source"]
  results: {ruin_probability: 0.769231}
- parameters: {claims: {law: exponential, mean: 2}, loading: 0.25, capitals: [20], paths: 2000}
  results: {ruin_probability: 0.108268, required_capital: 50.7517}
- parameters: {loading: -0.1, paths: 2000, money_unit: euros}
  says: ["ruin is certain", "which counts money in billions"]
  omits: ["Against the source"]
  results: {ruin_probability: 1}
- parameters: {claims: constant, loading: 5, capitals: [0.5, 1000], target: 0.5, paths: 100}
  says: ["The loading alone", "too small to compute", "too few to describe"]
- parameters:
    claims: {law: lognormal, sigma: 1.8, mean: 0.000001}
    claim_rate: 1000
    horizons: [0.01, 200]
    paths: 100
  says: ["by simulation"]
# So many claims that the horizon is simulated with fewer paths, and is as good as infinite.
- parameters:
    claims: exponential
    loading: 1
    capitals: [2]
    claim_rate: 1000
    horizons: [200]
    paths: 1000000
  says: ["fewer than the 1,000,000 asked for", "Where the exact method stops", "close to 18.4%"]
  results: {finite_ruin_probability: 0.1839397}
- parameters: {claims: {law: pareto, shape: 0.9}}
  refused: "mean is infinite"
