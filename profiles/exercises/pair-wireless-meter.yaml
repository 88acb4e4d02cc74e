# yaml-language-server: $schema=../schema/exercise.schema.json
version: 1
id: pair-wireless-meter
order: 20
level: basic
minutes: 10
title: { en: Pair a wireless meter, de: Einen Funkzähler anbinden }
summary:
  en: Find the right key on a delivery note, and get a gas meter's readings to the supplier.
  de: Den richtigen Schlüssel im Lieferschein finden und die Werte eines Gaszählers zum Lieferanten bringen.
task:
  en: |
    A fitter has mounted the gas meter `7EMU0100000012` for the consumer `berger`. It already sends a wireless M-Bus telegram every 15 minutes, and so does the neighbour's. The gateway ignores both, because it has no meter profile for them.

    Pair Ms Berger's meter, so that its readings reach the market participant `emt` as they are captured. The keys are on the maker's delivery note, `delivery-note.csv`.
  de: |
    Ein Monteur hat den Gaszähler `7EMU0100000012` für die Letztverbraucherin `berger` eingebaut. Er sendet schon alle 15 Minuten ein Wireless-M-Bus-Telegramm, der Zähler des Nachbarn ebenfalls. Das Gateway übergeht beide, denn es hat für sie kein Zählerprofil.

    Binden Sie Frau Bergers Zähler so an, dass seine Werte gleich nach der Erfassung den Marktteilnehmer `emt` erreichen. Die Schlüssel stehen im Lieferschein des Herstellers, `delivery-note.csv`.

world:
  site:
    meters:
      - { id: 7EMU0100000012, link: wmbus, key: 5C1D0A77E3B2946F08D1C4AB39E65F20 }
      - { id: 7EMU0100000021, link: wmbus, key: A94E6B03D7185CF2BB40917E2D6C83F5 }
    unpaired: [7EMU0100000012, 7EMU0100000021]
    consumers: [{ id: berger }]
  setup:
    - { do: wait, for: 20m }
files:
  delivery-note.csv: |
    meter;medium;key
    7EMU0100000021;gas;A94E6B03D7185CF2BB40917E2D6C83F5
    7EMU0100000012;gas;5C1D0A77E3B2946F08D1C4AB39E65F20

hints:
  - en: "`smgw admin log system --type wmbus` shows which meters the gateway hears. It cannot read a telegram without that meter's own key."
    de: "`smgw admin log system --type wmbus` zeigt, welche Zähler das Gateway hört. Ohne den Schlüssel des Zählers kann es kein Telegramm lesen."
  - en: "A meter profile holds the id, the link, the key and the consumer. See `smgw admin meter add --help`."
    de: "Ein Zählerprofil enthält Kennung, Verbindungsart, Schlüssel und Letztverbraucher. Siehe `smgw admin meter add --help`."
  - en: "The gateway takes any key, and only the next telegram shows whether it was right. Run `smgw bench advance 15m` and read the log again. The two ids on the note are easily confused."
    de: "Das Gateway nimmt jeden Schlüssel an; erst das nächste Telegramm zeigt, ob er stimmt. Führen Sie `smgw bench advance 15m` aus und lesen Sie das Log erneut. Die beiden Kennungen im Lieferschein sind leicht zu verwechseln."

watch: 40m
checks:
  - look: profile
    kind: meter
    has: { id: 7EMU0100000012, consumer: berger }
    goal: { en: The meter is paired as Ms Berger's., de: Der Zähler ist Frau Berger zugeordnet. }
  - look: report
    meter: 7EMU0100000012
    goal: { en: Its readings reach the market participant., de: Seine Werte erreichen den Marktteilnehmer. }
    advice:
      en: The system log says what became of each telegram.
      de: Das System-Log sagt, was aus jedem Telegramm wurde.
  - look: profile
    kind: meter
    has: { id: 7EMU0100000021 }
    absent: true
    goal: { en: The neighbour's meter is not paired., de: Der Zähler des Nachbarn ist nicht angebunden. }

solution:
  - text:
      en: Install the meter profile with the key from the note's second row. `meter add` also installs an evaluation profile (TAF 7), without which no value would leave the gateway.
      de: Spielen Sie das Zählerprofil mit dem Schlüssel aus der zweiten Zeile ein. `meter add` legt auch ein Auswertungsprofil (TAF 7) an; ohne dieses verließe kein Wert das Gateway.
    commands:
      - smgw admin meter add --id 7EMU0100000012 --link wmbus --key 5C1D0A77E3B2946F08D1C4AB39E65F20 --consumer berger
  - text:
      en: Wait for a telegram, and see that it arrived.
      de: Warten Sie ein Telegramm ab und prüfen Sie, ob es angekommen ist.
    commands: [smgw bench advance 30m, smgw emt inbox]
mistake:
  - text: The key from the first row.
    commands:
      - smgw admin meter add --id 7EMU0100000012 --link wmbus --key A94E6B03D7185CF2BB40917E2D6C83F5 --consumer berger
lesson:
  en: A wireless meter only sends, so nothing confirms a pairing. The job is done when a telegram has been accepted, not when the profile has.
  de: Ein Funkzähler sendet nur, also bestätigt niemand die Anbindung. Die Arbeit ist getan, wenn ein Telegramm angenommen wurde, nicht schon mit dem Profil.
