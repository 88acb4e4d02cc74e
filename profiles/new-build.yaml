# yaml-language-server: $schema=schema/site.schema.json
# A gateway as it leaves the factory, two meters that it does not know, and a display. See docs/commissioning.md.
version: 1
name: New build
factoryFresh: true

# The keys are fixed, so that the manual can quote the install codes. Leave them out to get new ones.
meters:
  - id: 1EMU0100000001
    link: hdlc
    key: "11111111222222223333333344444444"
  - id: 7EMU0100000002
    link: wmbus
    key: "55555555666666667777777788888888"
    interval: 30m

consumers:
  - id: consumer

devices:
  - { id: EEMU0200000001, kind: display }
