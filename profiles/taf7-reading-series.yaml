# TAF 7: the reading of every quarter hour.
# Install it with `smgw admin apply FILE`. The ids are those of the household site.
profiles:
  - kind: evaluation
    id: reading-series
    taf: 7
    consumer: consumer
    meters: [1EMU0100000001]
    recipients: [emt]
    # Without `obis`, every register that the meter gives.
    obis: [1-0:1.8.0*255]
    registrationPeriod: 15m
    # Counted from midnight in Berlin. `on-capture` sends each reading at once.
    send: 1d
