# The files in motor/ are invented. The capitals are model-computed by Panjer's recursion on a
# rounded ladder height, with 10,000 and 20,000 points, which agree to 4e-6 (for heavy.csv and
# one-day.csv, extrapolated from 2,000 and 4,000 points). An exponential law's is its closed form.
- parameters: {claims: motor/claims.csv, capitals: [0, 20000], loadings: [-0.1, 0.2], money_unit: euros}
  says: ["117 claims in 178 days", "2 refunds and 1 zero claim", "no capital meets the target"]
  omits: [agency, SAA, dinars, "26.47", "0.325", "Against the source"]
  results: {claim_rate: 0.657303, mean_claim: 1355.239, capital: 46031.5}
- parameters:
    arrivals: motor/daily.csv
    payments: motor/daily.csv
    columns: {count: reported, amount: settled}
    capitals: [5000]
  says: ["Poisson arrivals overstate the risk", "left out of the verdict"]
  results: {claim_rate: 1, mean_claim: 1193.356, capital: 16658.3}
- parameters: {claims: motor/four-claims.csv, capitals: [1.0e+5], loadings: [0], horizon: 1}
  says: ["With only 4 amounts", "cannot be tested in full", "ruin is certain"]
- parameters: {capitals: [50000], claims_law: lognormal, missing_days: zero}
  says: ["The tests reject the classical model", "155 daily payments in 365 days", "infinite mean"]
  results: {mean_claim: 103.9074, capital: 52821.5}
# Lognormal amounts of sigma 1.7, whose capital is over ten times the empirical one.
- parameters: {claims: motor/heavy.csv, capitals: [1.0e+5]}
  says: ["not a 95% confidence interval", "The empirical figure is probably too low"]
  omits: ["are drawn instead"]
  results: {capital: 185905, fitted_capital: 2044536}
- parameters: {claims: motor/one-day.csv, capitals: [1.0e+4], loadings: [0.25, 0.1, 0.2, 0.3, 0.4]}
  says: ["The period is a single day", "80 claims in 1 day"]
  results: {claim_rate: 80, capital: 26422.6, fitted_capital: 29785.92}
- parameters: {claims: motor/monthly.csv, capitals: [1.0e+4]}
  says: ["The tests reject the classical model", "dated in batches", "Amounts rise with time"]
  omits: ["understate the risk of a day", "are drawn instead"]
- parameters: {claims: motor/claims.csv}
  refused: "give capitals"
- parameters: {arrivals: motor/daily.csv}
  refused: "Give both arrivals and payments"
- parameters: {claims_law: frechet}
  refused: "infinite mean"
