# With no censoring the incidences are plain shares, and the results follow from them in closed form.
- parameters:
    data: fleet/pumps.csv
    horizons: [0.5, 2]
    costs: {Motor: 250, fan: 40, belt: 15}
    contracts: 400
    time_unit: months
    money_unit: euros
  # Mean 0.05 * 40 + 0.03 * 250 = 9.5, variance 1955 - 9.5^2.
  results: {premium: 16.193326}
  says: ["1,000 units", "No failure yet from cause belt", "2 months", "euros"]
  omits: ["Flehinger", "Against the source", "hard disk"]
- parameters: {seed: 1}
  results: {premium: 0.345066, premium_lower: 0.296934, premium_upper: 0.393199}
  says: ["117 match", "0.00208"]
- parameters: {horizons: [0.5, 2.5], costs: [[5, 50, 500]]}
  says: ["mean cost of 2.14 money units"]
  omits: ["Against the source"]
- parameters: {horizons: 1, capital: 1000}
  results: {premium: 0.04}
  says: ["floored at zero", "below zero"]
- parameters: {data: fleet/last-unit-fails.csv, horizons: [0.5, 4], costs: [12.37, 250]}
  says: ["No failure was seen by 0.5 years", "Nelson and Aalen", "would never end"]
# Minimal repair: H is log(100) at age 1, and the last unit adds 1; the premium is 7 H with no margin.
- parameters: {data: fleet/one-cause.csv, horizons: [1, 2], costs: 7, safety_factor: 0}
  results: {premium: 7}
  says: ["39.24 for minimal repair", "With a single cause", "a renewing warranty has no price"]
- parameters: {data: fleet/one-survivor.csv, horizons: [1, 2], costs: [1, 3.33], target: 0.01}
  says: ["hardly ever end", "A list of costs is matched", "holding it to 0.01"]
- parameters:
    data: fleet/failures-only.csv
    fleet_size: 100
    observation_length: 3
    horizons: 3
    costs: [[1.0e+9, 2.0e+9], {"<i>belt</i>": 1, "$3 *seal*": 0}]
    safety_factor: 0
  results: {premium: 4.0e+7}
  says: ["<i>belt</i>", "$3 *seal*"]
- parameters: {horizons: [9]}
  refused: "beyond the last observation"
- parameters: {costs: {1: 10, 2: 15}}
  refused: "no cost for the cause '3'"
- parameters: {data: fleet/pumps.csv}
  refused: "give horizons and costs"
