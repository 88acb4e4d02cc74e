# yaml-language-server: $schema=schema/site.schema.json
# Three flats behind one gateway, one of them empty, and a neighbour's meter within radio range.
version: 1
name: Apartments

meters:
  - { id: 1EMU0100000011, link: hdlc, load: { model: household, annual: 2400 } }
  - { id: 1EMU0100000012, link: hdlc, load: { model: household, annual: 4200 } }
  - { id: 1EMU0100000013, link: hdlc, load: empty }
  - { id: 8EMU0100000021, link: wmbus, interval: 1h }
  - { id: 6EMU0100000022, link: wmbus, interval: 1h }
  - { id: 7EMU0100000099, link: wmbus, interval: 1h }

unpaired: [7EMU0100000099]

consumers:
  - { id: flat-1, meters: [1EMU0100000011, 8EMU0100000021] }
  - { id: flat-2, meters: [1EMU0100000012, 6EMU0100000022] }
  - { id: flat-3, meters: [1EMU0100000013] }

profiles:
  - &electricity
    kind: evaluation
    id: electricity-1
    taf: 7
    consumer: flat-1
    meters: [1EMU0100000011]
    meteringPoint: DE0000000000000000000000000000011
    obis: [1-0:1.8.0]
    recipients: [emt]
  - <<: *electricity
    id: electricity-2
    consumer: flat-2
    meters: [1EMU0100000012]
    meteringPoint: DE0000000000000000000000000000012
  - <<: *electricity
    id: electricity-3
    consumer: flat-3
    meters: [1EMU0100000013]
    meteringPoint: DE0000000000000000000000000000013
  - {
      kind: evaluation,
      id: water-1,
      taf: 7,
      consumer: flat-1,
      meters: [8EMU0100000021],
      registrationPeriod: 1h,
      recipients: [emt],
    }
  - {
      kind: evaluation,
      id: heat-2,
      taf: 7,
      consumer: flat-2,
      meters: [6EMU0100000022],
      registrationPeriod: 1h,
      recipients: [emt],
    }
  - { kind: settings, hanDialects: [conexa, emh, ppc] }
