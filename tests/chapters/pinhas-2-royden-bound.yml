# Results are from the closed forms of cases i and ii, and from the exponential formula.
- parameters: {claims: {law: gamma, shape: 2, mean: 1000}, target: 0.5}
  says: ["The hypothesis fails for these claims", "not a proved bound"]
  results: {royden_capital: 3000, royden_wins_from: 1200}
- parameters: {claims: {law: pareto, shape: 2.5, mean: 1000000000}}
  says: ["case ii has no end", "there is no adjustment coefficient"]
  results: {royden_capital: 600000000000}
- parameters: {loading: 3, capitals: [0]}
  says: ["bound for capitals from 0 to"]
  results: {royden_wins_from: 0.666667, required_capital: 4.29183}
- parameters: {loading: 0}
  says: ["Royden's bound does not apply", "ruin is certain", "No capital holds ruin to 1%"]
  omits: ["The cases meet"]
- parameters: {claims: {law: pareto, shape: 2}}
  says: ["Royden's bound does not apply", "infinite variance", "the least capital that holds"]
  omits: ["The cases meet"]
- parameters: {claims: {law: pareto, shape: 1}}
  refused: "mean is infinite"
