# Lognormal claims: model-computed by Laplace inversion in mpmath.
- parameters:
    claims: {law: lognormal, sigma: 1.8, mean: 1000}
    loading: 0.25
    claim_rate: 12
    capitals: [10000]
    horizons: [0.5]
    paths: 2000
    money_unit: euros
  says: ["heavy-tailed", "would understate the risk", "15,000 euros per year"]
  omits: ["Against the source", "money units per"]
  results: {ruin_probability: 0.5188316}
# Exponential claims: model-computed by Laplace inversion in time.
- parameters: {loading: -0.1, capitals: [1], horizons: [10], paths: 1000}
  says: ["ruin is certain", "the condition fails"]
  results: {ruin_probability: 1, finite_ruin_probability: 0.7147394}
# Closed forms for exponential claims: R = 0.1 and a capital of 10 log(80).
- parameters:
    claims: {law: exponential, mean: 2}
    loading: 0.25
    target: 0.01
    capitals: [0]
    horizons: [1000000]
    paths: 100
  says: ["by simulation", "cannot exceed that of ruin ever", "a capital of 46.05 is enough"]
  results: {ruin_probability: 0.8, adjustment_coefficient: 0.1, required_capital: 43.82027}
# Constant claims: the finite series for the waiting time of an M/D/1 queue.
- parameters:
    claims: {law: constant, mean: 1.0e-6}
    loading: 0.25
    capitals: [1.0e-5]
    contracts: 1
    paths: 1000
  says: ["would overstate the risk"]
  results: {ruin_probability: 0.01165711}
- parameters: {claims: {law: pareto, shape: 1.2, mean: 1.0e+9}, loading: 0, paths: 1000}
  says: ["infinite variance", "ruin is certain"]
- parameters: {loading: -0.995, horizons: [100], target: 1.0e-9, paths: 1000}
  says: ["over 99.998%"]
- parameters: {horizons: [1.0e+9]}
  refused: "shorten them"
- parameters: {loading: -1}
  refused: loading
