# Survival and incidence of the small fleet are exact fractions: 5/16 and 7/16 at age 2.
- parameters: {data: warranty/small-fleet.csv, horizons: [0.5, 2], time_unit: months, fleets: 20}
  says: ["small-fleet.csv", "that of pump", "arbitrary units"]
  omits: ["true curve", "Against the source"]
  results: {survival: 0.3125, largest_incidence: 0.4375}
- parameters: {data: warranty/small-fleet.csv, horizons: [4], fleets: 20}
  says: ["Nelson and Aalen's term"]
  results: {largest_incidence: 0.75}
# Closed form of Clayton's copula with two exponential lifetimes.
- parameters:
    lifetimes: {a: {law: exponential, mean: 2000}, b: {law: exponential, mean: 4000}}
    horizons: [1000]
    time_unit: hours
    withdrawn: 0
    units: 50
    fleets: 50
  results: {model_incidence: 0.455023}
- parameters: {dependence: 0, horizons: [1], fleets: 20}
  says: ["independent causes", "the two agree", "survives 1 year with"]
- parameters: {data: warranty/small-fleet.csv, horizons: [9]}
  refused: "beyond the last observation"
- parameters: {data: warranty/small-fleet.csv}
  refused: "give horizons"
