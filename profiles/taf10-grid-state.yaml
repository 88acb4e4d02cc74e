# TAF 10: the state of the grid, under a pseudonym. The gateway keeps no list of it.
# Install it with `smgw admin apply FILE`. The ids are those of the household site.
profiles:
  - kind: evaluation
    id: grid-state
    taf: 10
    consumer: consumer
    meters: [1EMU0100000001]
    recipients: [emt]
    obis: [1-0:32.7.0*255, 1-0:14.7.0*255]
    registrationPeriod: 15m
    send: 1h
    thresholds:
      - { obis: 1-0:32.7.0*255, value: 207 }
      - { obis: 1-0:32.7.0*255, value: 253 }
    onStatusChange: true
    # Replaces every id in the report. With `route: administrator` the recipient does not meet the gateway either.
    pseudonym: feeder-12-b
    route: direct
