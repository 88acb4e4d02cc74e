# yaml-language-server: $schema=../schema/exercise.schema.json
version: 1
id: commission-gateway
order: 65
level: intermediate
minutes: 25
title: { en: Commission a gateway, de: Ein Gateway in Betrieb nehmen }
summary:
  en: Take a factory-fresh gateway and its meter into service, up to the last duty.
  de: Ein fabrikneues Gateway und seinen Zähler in Betrieb nehmen, bis zur letzten Pflicht.
task:
  en: |
    A fitter has mounted a new gateway and a wired electricity meter for the consumer `berger`, and switched the power on. The gateway has only its factory certificates, and knows nobody but you.

    Take both into service with the steps of `smgw admin commissioning`. The supplier `emt` is to get a monthly bill and, every hour, the readings. Leave no duty open. The details are in `order.txt`, and the delivery note is `smgw-lab/delivery.csv`.
  de: |
    Ein Monteur hat für die Letztverbraucherin `berger` ein neues Gateway und einen drahtgebundenen Stromzähler eingebaut und den Strom eingeschaltet. Das Gateway hat nur seine Werkszertifikate und kennt niemanden außer Ihnen.

    Nehmen Sie beide mit den Schritten von `smgw admin commissioning` in Betrieb. Der Lieferant `emt` soll eine monatliche Abrechnung und stündlich die Messwerte erhalten. Lassen Sie keine Pflicht offen. Die Einzelheiten stehen in `order.txt`, der Lieferschein ist `smgw-lab/delivery.csv`.

world:
  site:
    factoryFresh: true
    meters: [{ id: 1EMU0100000001, link: hdlc, key: 4F8A21C7E95B03D6A7182E9C5D40B3F1 }]
    consumers: [{ id: berger }]
  setup:
    - { do: wait, for: 2m }
files:
  order.txt: |
    Meter / Zähler                     1EMU0100000001 (hdlc)
    Install code / Installationscode   4F8A-21C7-E95B-03D6-A718-2E9C-5D40-B3F1-0D3C
    Metering point / Messlokation      DE0001234567890000000000000004711
    Consumer / Letztverbraucherin      berger
    Supplier / Lieferant               emt
    Network operator / Netzbetreiber   grid

hints:
  - en: "Begin by entering the delivery: `smgw admin commissioning notify smgw-lab/delivery.csv`. From then on `smgw admin commissioning inventory` names each device's next step."
    de: "Melden Sie zuerst die Lieferung an: `smgw admin commissioning notify smgw-lab/delivery.csv`. Danach nennt `smgw admin commissioning inventory` für jedes Gerät den nächsten Schritt."
  - en: "The gateway comes first: `install`, then `personalise`. After `admit`, the meter has to prove its install code; give it a moment with `smgw bench advance 2m`."
    de: "Das Gateway kommt zuerst: `install`, dann `personalise`. Nach `admit` muss der Zähler seinen Installationscode nachweisen; geben Sie ihm mit `smgw bench advance 2m` einen Moment."
  - en: "A commissioned meter still reports to nobody: that takes `configure` and `schedule`. And `smgw admin commissioning duties` lists what is owed within seven days."
    de: "Auch ein in Betrieb genommener Zähler berichtet noch an niemanden: Dazu braucht es `configure` und `schedule`. Und `smgw admin commissioning duties` nennt, was binnen sieben Tagen fällig ist."

watch: 80m
checks:
  - look: answer
    to: inventory
    has: { devices: [{ device: EEMU0100000001, status: commissioned }] }
    goal:
      { en: The gateway is in operation with keys of its own., de: Das Gateway ist mit eigenen Schlüsseln in Betrieb. }
  - look: profile
    kind: evaluation
    has:
      taf: 1
      consumer: berger
      meters: [1EMU0100000001]
      meteringPoint: DE0001234567890000000000000004711
      recipients: [emt]
      billingPeriod: month
    goal:
      en: Her meter is billed monthly, under its metering point.
      de: Ihr Zähler wird monatlich unter seiner Messlokation abgerechnet.
  - look: report
    taf: 7
    meter: 1EMU0100000001
    goal: { en: The supplier gets readings each hour., de: Der Lieferant erhält stündlich Messwerte. }
  - look: answer
    to: inventory
    has: { devices: [{ device: 1EMU0100000001, status: commissioned }], duties: [] }
    goal:
      en: The meter is commissioned, and no duty is open.
      de: Der Zähler ist in Betrieb, und keine Pflicht ist offen.

solution:
  - text:
      en: Enter the delivery, confirm the installation, and have the gateway replace its factory keys. It then learns its market participants and users.
      de: Melden Sie die Lieferung an, bestätigen Sie den Einbau und lassen Sie das Gateway seine Werksschlüssel ersetzen. Danach lernt es seine Marktteilnehmer und Benutzer kennen.
    commands: &gateway
      - smgw admin commissioning notify smgw-lab/delivery.csv
      - smgw admin commissioning install
      - smgw admin commissioning personalise
  - text:
      en: Open the meter's pairing window, and wait for the alert that it was heard.
      de: Öffnen Sie das Pairing-Fenster des Zählers und warten Sie auf die Meldung, dass er gehört wurde.
    commands: &admission
      - smgw admin commissioning admit 1EMU0100000001 --link hdlc --consumer berger --install-code 4F8A-21C7-E95B-03D6-A718-2E9C-5D40-B3F1-0D3C
      - smgw bench advance 2m
      - smgw admin alarms
  - text:
      en: Name the supplier and the metering point, then install the bill (TAF 1) and the readings (TAF 7).
      de: Benennen Sie Lieferant und Messlokation und richten Sie dann die Abrechnung (TAF 1) und den Zählerstandsgang (TAF 7) ein.
    commands: &service
      - smgw admin commissioning hand-over 1EMU0100000001 --to emt
      - smgw admin commissioning commission 1EMU0100000001 --metering-point DE0001234567890000000000000004711
      - smgw admin commissioning configure 1EMU0100000001
      - smgw admin commissioning schedule 1EMU0100000001 --send 1h
  - text:
      en: "Two duties remain: new keys for the meter, and its network operator."
      de: "Zwei Pflichten bleiben: neue Schlüssel für den Zähler und sein Netzbetreiber."
    commands:
      - smgw admin commissioning duties
      - smgw admin commissioning renew-keys 1EMU0100000001
      - smgw admin commissioning hand-over 1EMU0100000001 --role network-operator --to grid
mistake:
  - { text: The gateway., commands: *gateway }
  - { text: The meter., commands: *admission }
  - { text: "Readings flow, and the duties are forgotten.", commands: *service }
lesson:
  en: The gateway enforces the order of the steps, and names the missing one. It does not enforce the duties that follow; only your inventory remembers them.
  de: Die Reihenfolge der Schritte erzwingt das Gateway, und es nennt den fehlenden. Die Pflichten danach erzwingt es nicht; an die erinnert nur Ihr Inventar.
