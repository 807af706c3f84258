# Results are the closed forms of Ishigami's function.
- parameters: {a: 1, b: 0, points: 1024, repetitions: 5}
  says: ["would remove the most variance from Ishigami"]
  omits: ["of the variance comes from its interaction", "Against the source"]
  results: {first_order_x1: 0.8, total_x3: 0}
- parameters: {a: 0, b: 0, points: 1500, repetitions: 5, level: 0.8}
  says: ["Screening agrees", "exact to rounding"]
  results: {first_order_x1: 1}
- parameters: {a: 1000, b: -1000, points: 1024, repetitions: 5, screening_points: 5, seed: 3}
- parameters: {points: 10}
  refused: "points"
