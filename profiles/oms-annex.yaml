# yaml-language-server: $schema=schema/site.schema.json
# No simulated meter: the gateway waits for the gas meter of OMS Vol. 2, Annex N.2.3, whose key is published there.
version: 1
name: OMS Annex N

consumers:
  - id: consumer

profiles:
  - kind: meter
    id: 7ELS3312345678
    link: wmbus
    key: 000102030405060708090A0B0C0D0E0F
    consumer: consumer

  - kind: evaluation
    id: gas
    taf: 7
    consumer: consumer
    meters: [7ELS3312345678]
    recipients: [emt]
    send: on-capture
