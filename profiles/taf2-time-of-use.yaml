# TAF 2: energy by time of use. Stage n is booked in 1.8.n, and what fits no stage in 1.8.63.
# Install it with `smgw admin apply FILE`. The ids are those of the household site.
profiles:
  - kind: evaluation
    id: time-of-use
    taf: 2
    consumer: consumer
    meters: [1EMU0100000001]
    recipients: [emt]
    billingPeriod: month
    # Times are Berlin's. A stage stays in force until the next switch, also past midnight.
    switches:
      - { at: "06:00", stage: 1, days: [workday] }
      - { at: "22:00", stage: 2 }
      - { at: "17:00", stage: 3, days: [workday], months: [11, 12, 1, 2] }
      - { at: "19:00", stage: 1, days: [workday], months: [11, 12, 1, 2] }
    # A holiday is no workday. `national` stands for the nine that all German states keep.
    holidays: [national, "2027-01-06"]
