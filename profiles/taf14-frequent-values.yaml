# TAF 14: frequent values for an added service. The consumer log notes each delivery, without the values.
# Install it with `smgw admin apply FILE`. The ids are those of the household site.
profiles:
  - kind: evaluation
    id: frequent-values
    taf: 14
    consumer: consumer
    meters: [1EMU0100000001]
    recipients: [emt]
    obis: [1-0:1.8.0*255, 1-0:16.7.0*255]
    # Down to 1s, if the meter is read that often.
    registrationPeriod: 15m
    # In blocks. `on-capture` sends each value singly.
    send: 1h
