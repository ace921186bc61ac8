data: [prices.csv, limits.csv]
constants: {truck: 50}
variables:
  sell: {bounds: [0, 200], size: len(product)}
maximize: sum(price[p]*sqrt(1 + sell[p]) for p in product)
subject_to:
  market: sell[p] <= limit[p] for p in product
  load: sum(sell) <= truck
allow_rounding: false
