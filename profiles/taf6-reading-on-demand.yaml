# TAF 6: the readings at the start of a day, for a move or a change of supplier.
# Install it with `smgw admin apply FILE`. The ids are those of the household site.
profiles:
  - kind: evaluation
    id: on-demand
    taf: 6
    consumer: consumer
    meters: [1EMU0100000001]
    recipients: [emt]
    # `smgw admin tariff send on-demand --day 2026-03-01` sends a day of the last six weeks to the recipients.
    dayStart: "00:00"
