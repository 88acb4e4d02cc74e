# yaml-language-server: $schema=../schema/exercise.schema.json
version: 1
id: pair-wired-meter
order: 30
level: basic
minutes: 10
title: { en: Pair a wired meter, de: Einen drahtgebundenen Zähler anbinden }
summary:
  en: Find an electricity meter on the bus, pair it, and watch the gateway poll it.
  de: Einen Stromzähler am Bus finden, anbinden und verfolgen, wie das Gateway ihn abfragt.
task:
  en: |
    The consumer `berger` has a new electricity meter on the wired bus of the metrological network (LMN). The fitter took one of the three meters on `delivery-note.csv`, and forgot to note which.

    Find out which meter it is, and pair that one as hers, so that its readings reach the market participant `emt` every 15 minutes.
  de: |
    Die Letztverbraucherin `berger` hat einen neuen Stromzähler am drahtgebundenen Bus des Lokalen Metrologischen Netzes (LMN). Der Monteur hat einen der drei Zähler aus `delivery-note.csv` genommen und nicht notiert, welchen.

    Finden Sie heraus, welcher Zähler es ist, und binden Sie diesen als ihren an, sodass seine Werte alle 15 Minuten den Marktteilnehmer `emt` erreichen.

world:
  site:
    meters:
      - { id: 1EMU0100000042, link: hdlc, key: 7B20C95ED4A1F3680E5D92B7C14A6F83 }
    unpaired: [1EMU0100000042]
    consumers: [{ id: berger }]
  setup:
    - { do: wait, for: 5m }
files:
  delivery-note.csv: |
    meter;medium;key
    1EMU0100000041;electricity;D3F81A6C20B7E495C8036AF1974BE25D
    1EMU0100000042;electricity;7B20C95ED4A1F3680E5D92B7C14A6F83
    1EMU0100000043;electricity;E6A45F19B83D07C2A19E64D05B7F38C1

hints:
  - en: "The gateway gives each meter on the bus an address, also one that it has no profile for. See `smgw admin bus status`."
    de: "Das Gateway gibt jedem Zähler am Bus eine Adresse, auch einem ohne Profil. Siehe `smgw admin bus status`."
  - en: "The link of a wired meter is `hdlc`. After `smgw admin meter add`, the bus status should soon say `connected`; if it says `failing`, it also says why."
    de: "Die Verbindungsart eines drahtgebundenen Zählers heißt `hdlc`. Nach `smgw admin meter add` sollte der Busstatus bald `connected` melden; bei `failing` nennt er auch den Grund."

watch: 35m
checks:
  - look: profile
    kind: meter
    has: { id: 1EMU0100000042, consumer: berger }
    goal: { en: The mounted meter is paired as Ms Berger's., de: Der eingebaute Zähler ist Frau Berger zugeordnet. }
  - look: answer
    to: bus
    has: { meters: [{ meterId: 1EMU0100000042, state: connected }] }
    goal: { en: The gateway has a session with it., de: Das Gateway hat eine Verbindung zu ihm. }
  - look: report
    meter: 1EMU0100000042
    obis: [1-0:1.8.0]
    goal: { en: Its readings reach the market participant., de: Seine Werte erreichen den Marktteilnehmer. }

solution:
  - text:
      en: The bus status lists the meter as `unknown`.
      de: Der Busstatus führt den Zähler als `unknown`.
    commands: [smgw admin bus status]
  - text:
      en: Pair it with its key from the note.
      de: Binden Sie ihn mit seinem Schlüssel aus dem Lieferschein an.
    commands:
      - smgw admin meter add --id 1EMU0100000042 --link hdlc --key 7B20C95ED4A1F3680E5D92B7C14A6F83 --consumer berger
  - text:
      en: Give the pairing a moment, then have the meter read. You learn that it answered, and never its values.
      de: Geben Sie dem Pairing einen Moment und lassen Sie den Zähler dann auslesen. Sie erfahren, dass er geantwortet hat, aber nie seine Werte.
    commands: [smgw bench advance 2m, smgw admin bus status, smgw admin bus read 1EMU0100000042]
mistake:
  - text: The right meter on the wrong link.
    commands:
      - smgw admin meter add --id 1EMU0100000042 --link wmbus --key 7B20C95ED4A1F3680E5D92B7C14A6F83 --consumer berger
lesson:
  en: On the wired bus the master key only serves to exchange certificates. From then on meter and gateway speak TLS, and you can see at once whether a pairing worked.
  de: Am drahtgebundenen Bus dient der Master-Schlüssel nur dem Austausch von Zertifikaten. Danach sprechen Zähler und Gateway TLS, und Sie sehen sofort, ob das Pairing gelungen ist.
