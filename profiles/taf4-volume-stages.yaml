# TAF 4: energy by volume. The stages fill one after the other, afresh in each billing period.
# Install it with `smgw admin apply FILE`. The ids are those of the household site.
profiles:
  - kind: evaluation
    id: volume-stages
    taf: 4
    consumer: consumer
    meters: [1EMU0100000001]
    recipients: [emt]
    # In Wh: 100 kWh in stage 1, the next 150 kWh in stage 2, the rest in stage 3.
    quotas: [100000, 150000]
    billingPeriod: month
