# TAF 8: the extremes among the quarter hours' mean loads. Maxima are 1.6.n and minima 1.3.n, by rank.
# Install it with `smgw admin apply FILE`. The ids are those of the household site.
profiles:
  - kind: evaluation
    id: extremes
    taf: 8
    consumer: consumer
    meters: [1EMU0100000001]
    recipients: [emt]
    maxima: 3
    minima: 1
    billingPeriod: month
