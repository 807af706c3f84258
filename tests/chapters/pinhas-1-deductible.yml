# Closed form for exponential claims and negative binomial counts.
- parameters:
    claims: {law: exponential, mean: 1}
    claim_rate: 0.5
    count_law: negative-binomial
    negative_binomial_size: 3
    capital: 50
    contract_costs: [0.1, 0.2]
    claim_cost: 0.05
    payment_costs: [0.02, 0.3]
    deductible: 1
    money_unit: thousand euros
  says: ["no crossing deductible", "the first insurer is never the dearer"]
  omits: ["10,000", "Against the source"]
  results: {premium: 0.333502, rival_premium: 0.491808}
# Closed form for uniform claims, with the two insurers exchanged.
- parameters: {contract_costs: [50, 60], payment_costs: [120, 30], deductibles: [0, 20000]}
  says: ["The second insurer is the cheaper for deductibles below"]
  results: {premium: 1016.2588, rival_premium: 1006.0975, crossing_deductible: 5072.5593}
- parameters:
    claims: {law: constant, mean: 500}
    claim_rate: 3
    contract_costs: [0, 0]
    claim_cost: 0
    payment_costs: [0, 0]
    deductible: 500
  says: ["their premiums are equal", "too few trials"]
- parameters: {capital: 2000, target: 0.001}
  says: ["more than the whole expected outlay"]
- parameters: {claims: {law: lognormal, sigma: 1, mean: 1000}}
  refused: "moment generating function does not exist"
- parameters: {count_law: negative-binomial, capital: 5000}
  refused: "infinite"
