# TAF 3: energy by load.
# Install it with `smgw admin apply FILE`. The ids are those of the household site.
profiles:
  - kind: evaluation
    id: load-stages
    taf: 3
    consumer: consumer
    meters: [1EMU0100000001]
    recipients: [emt]
    # In W: stage 1 is below 500, stage 2 from 500, stage 3 from 3000.
    thresholds: [500, 3000]
    # The load is each quarter hour's mean. For the momentary load, add `power: 1-0:16.7.0*255`.
    registrationPeriod: 15m
