# Results are the closed forms for exponential jumps.
- parameters: {jumps: {law: exponential, mean: 2}, claim_rate: 0.75, top: 10, paths: 2000}
  says: [has no stationary distribution]
  results: {load: 1.5, atom: 0.02894567}
- parameters: {jumps: {law: exponential, mean: 1}, claim_rate: 1, top: 4, levels: 9, other_loads: 1}
  results: {atom: 0.2, mean_level: 1.6}
- parameters:
    jumps: {law: pareto, shape: 1.5, mean: 1000}
    claim_rate: 0.0005
    top: 20000
    levels: [0, 5000]
    paths: 500
  says: [no finite variance]
- parameters: {top: 1.0e+6}
  refused: share one unit
