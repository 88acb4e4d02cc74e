# TAF 5: energy by stages that events switch.
# Install it with `smgw admin apply FILE`. The ids are those of the household site.
profiles:
  - kind: evaluation
    id: event-stages
    taf: 5
    consumer: consumer
    meters: [1EMU0100000001]
    recipients: [emt]
    firstStage: 1
    # `smgw admin tariff event event-stages peak` switches to stage 2 at the next quarter hour.
    events: { normal: 1, peak: 2, surplus: 3 }
