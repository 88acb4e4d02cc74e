# yaml-language-server: $schema=../schema/exercise.schema.json
version: 1
id: pseudonymised-grid-data
order: 50
level: intermediate
minutes: 15
title: { en: Deliver pseudonymised grid data, de: Netzzustandsdaten pseudonymisiert liefern }
summary:
  en: Give the grid operator voltage and frequency (TAF 10) without telling it whose they are.
  de: Dem Netzbetreiber Spannung und Frequenz liefern (TAF 10), ohne zu verraten, von wem sie stammen.
task:
  en: |
    The grid operator, here the market participant `emt`, wants the voltage of phase 1 (`1-0:32.7.0`) and the frequency (`1-0:14.7.0`) from the meter `1EMU0100000001`, every 15 minutes.

    It may know the feeder, under the pseudonym `feeder-12`. It must not learn the household or the gateway, neither from a report nor from the way that it arrives. `grid.yaml` is a start.
  de: |
    Der Netzbetreiber, hier der Marktteilnehmer `emt`, möchte vom Zähler `1EMU0100000001` alle 15 Minuten die Spannung der Phase 1 (`1-0:32.7.0`) und die Frequenz (`1-0:14.7.0`).

    Den Abgang darf er kennen, unter dem Pseudonym `feeder-12`. Den Haushalt und das Gateway darf er nicht erfahren, weder aus einem Bericht noch aus dessen Weg. `grid.yaml` ist ein Anfang.

world:
  site:
    meters: [{ id: 1EMU0100000001, link: hdlc }]
    consumers: [{ id: berger, meters: [1EMU0100000001] }]
files:
  grid.yaml: |
    profiles:
      - kind: evaluation
        id: grid-state
        taf: 10
        meters: [1EMU0100000001]
        registrationPeriod: 15m
        # Also: obis, recipients, pseudonym, route

hints:
  - en: "Complete `grid.yaml` and install it with `smgw admin apply grid.yaml`. After `smgw bench advance 15m`, `smgw emt inbox` shows what the recipient sees."
    de: "Vervollständigen Sie `grid.yaml` und spielen Sie die Datei mit `smgw admin apply grid.yaml` ein. Nach `smgw bench advance 15m` zeigt `smgw emt inbox`, was der Empfänger sieht."
  - en: "`pseudonym` replaces the ids inside a report. But who signs the report, and whose certificate opens the TLS connection?"
    de: "`pseudonym` ersetzt die Kennungen im Bericht. Aber wer signiert den Bericht, und wessen Zertifikat öffnet die TLS-Verbindung?"
  - en: "With `route: administrator` the report goes to you first. You cannot read it; you put your signature in place of the gateway's and pass it on."
    de: "Mit `route: administrator` geht der Bericht zuerst an Sie. Lesen können Sie ihn nicht; Sie ersetzen die Signatur des Gateways durch Ihre und leiten ihn weiter."

watch: 20m
checks:
  - look: report
    taf: 10
    sender: feeder-12
    obis: [1-0:32.7.0, 1-0:14.7.0]
    goal:
      en: The grid operator gets voltage and frequency from `feeder-12`.
      de: Der Netzbetreiber erhält Spannung und Frequenz von `feeder-12`.
  - look: report
    forwarded: false
    absent: true
    goal:
      en: No report lets it tell the gateway.
      de: Kein Bericht lässt ihn das Gateway erkennen.
    advice:
      en: Think of what surrounds a report, not only of what is in it.
      de: Denken Sie auch an die Hülle eines Berichts, nicht nur an seinen Inhalt.

solution:
  - text:
      en: The pseudonym cleans the content, and the route hides the sender.
      de: Das Pseudonym bereinigt den Inhalt, der Weg verbirgt den Absender.
    file:
      name: grid.yaml
      content: |
        profiles:
          - kind: evaluation
            id: grid-state
            taf: 10
            meters: [1EMU0100000001]
            registrationPeriod: 15m
            obis: [1-0:32.7.0, 1-0:14.7.0]
            recipients: [emt]
            pseudonym: feeder-12
            route: administrator
    commands: [smgw admin apply grid.yaml, smgw bench advance 20m, smgw emt inbox]
mistake:
  - text: A pseudonym, sent directly.
    file:
      name: grid.yaml
      content: |
        profiles:
          - kind: evaluation
            id: grid-state
            taf: 10
            meters: [1EMU0100000001]
            registrationPeriod: 15m
            obis: [1-0:32.7.0, 1-0:14.7.0]
            recipients: [emt]
            pseudonym: feeder-12
    commands: [smgw admin apply grid.yaml]
lesson:
  en: "Pseudonymity rests on split knowledge: you know the gateway and not the values, and the grid operator knows the values and not the gateway."
  de: "Pseudonymität beruht auf geteiltem Wissen: Sie kennen das Gateway, aber nicht die Werte; der Netzbetreiber kennt die Werte, aber nicht das Gateway."
