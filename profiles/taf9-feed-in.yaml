# TAF 9: the momentary power of a generating plant. The gateway keeps no list of it.
# Install it with `smgw admin apply FILE`. The ids are those of the household site.
profiles:
  - kind: evaluation
    id: feed-in
    taf: 9
    consumer: consumer
    meters: [1EMU0100000001]
    recipients: [emt]
    obis: [1-0:16.7.0*255]
    # The meter must be read this often. Grid operators ask for 1m.
    registrationPeriod: 15m
    send: on-capture
    # Crossing 4.2 kW of export, in either direction, sends a report at once.
    thresholds: [{ obis: 1-0:16.7.0*255, value: -4200 }]
