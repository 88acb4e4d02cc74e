# TAF 1: one meter reading for each billing period.
# Install it with `smgw admin apply FILE`. The ids are those of the household site.
profiles:
  - kind: evaluation
    id: data-minimal
    taf: 1
    consumer: consumer
    meters: [1EMU0100000001]
    recipients: [emt]
    # More meters are added up. Those under `subtract`, such as a wallbox's, are taken off.
    subtract: []
    obis: [1-0:1.8.0*255]
    billingPeriod: month # or quarter, year
