# yaml-language-server: $schema=schema/site.schema.json
# One home. The lab adds the profiles of its own parties ("admin", "emt", "technician") and of the meters below.
version: 1
name: Household

meters:
  - id: 1EMU0100000001 # the first digit is the medium: 1 electricity, 6 heat, 7 gas, 8 water
    link: hdlc
    load: { model: household, annual: 3500, pv: 4 }
  - id: 7EMU0100000002
    link: wmbus
    interval: 1h

consumers:
  - id: consumer
    meters: [1EMU0100000001, 7EMU0100000002]

controlBox: { consumer: consumer, meter: 1EMU0100000001 }

profiles:
  # Quarter-hourly readings of import and export, sent once a day.
  - kind: evaluation
    id: electricity
    taf: 7
    consumer: consumer
    meters: [1EMU0100000001]
    meteringPoint: DE0000000000000000000000000000001
    obis: [1-0:1.8.0, 1-0:2.8.0]
    recipients: [emt]

  # Hourly readings of the gas volume, sent once a day.
  - kind: evaluation
    id: gas
    taf: 7
    consumer: consumer
    meters: [7EMU0100000002]
    meteringPoint: DE0000000000000000000000000000002
    registrationPeriod: 1h
    recipients: [emt]

  # A cheaper night tariff, billed by the month.
  - kind: evaluation
    id: day-and-night
    taf: 2
    consumer: consumer
    meters: [1EMU0100000001]
    meteringPoint: DE0000000000000000000000000000001
    switches:
      - { at: "06:00", stage: 1 }
      - { at: "22:00", stage: 2 }
    recipients: [emt]

  # The consumer interface answers the clients of all three makers.
  - kind: settings
    hanDialects: [conexa, emh, ppc]
