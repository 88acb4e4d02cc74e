# yaml-language-server: $schema=../schema/exercise.schema.json
version: 1
id: time-of-use-tariff
order: 40
level: intermediate
minutes: 20
title: { en: Set up a time-of-use tariff, de: Einen zeitvariablen Tarif einrichten }
summary:
  en: Turn a supplier's contract into an evaluation profile (TAF 2), weekends and holidays included.
  de: Den Vertrag eines Lieferanten in ein Auswertungsprofil (TAF 2) übersetzen, samt Wochenenden und Feiertagen.
task:
  en: |
    The consumer `berger` has signed a contract with a high and a low rate. The gateway is to book her consumption in one register for each, so that the supplier learns two sums a month and nothing about her days.

    Install an evaluation profile for the order in `order.txt`. `tariff.yaml` is a start.
  de: |
    Die Letztverbraucherin `berger` hat einen Vertrag mit Hoch- und Niedertarif abgeschlossen. Das Gateway soll ihren Verbrauch in je ein Register buchen, sodass der Lieferant zwei Summen im Monat erfährt und nichts über ihren Tagesablauf.

    Spielen Sie ein Auswertungsprofil für den Auftrag in `order.txt` ein. `tariff.yaml` ist ein Anfang.

world:
  site:
    meters: [{ id: 1EMU0100000001, link: hdlc }]
    consumers: [{ id: berger, meters: [1EMU0100000001] }]
files:
  order.txt: |
    Meter / Zähler                  1EMU0100000001
    Metering point / Messlokation   DE0001234567890000000000000004711
    Recipient / Empfänger           emt
    Billing / Abrechnung            monthly / monatlich

    Stage 1, high rate   Monday to Friday, 06:00 to 22:00; Saturday, 06:00 to 13:00
    Stage 2, low rate    at all other times, and all day on national holidays

    Stufe 1, Hochtarif   Montag bis Freitag 06:00 bis 22:00; Samstag 06:00 bis 13:00
    Stufe 2, Niedertarif zu allen anderen Zeiten und ganztags an bundesweiten Feiertagen
  tariff.yaml: |
    profiles:
      - kind: evaluation
        id: high-and-low
        taf: 2
        meters: [1EMU0100000001]
        # Also: meteringPoint, recipients, billingPeriod, holidays
        switches:
          # days: mon … sun, workday, weekend, holiday
          - { at: "06:00", stage: 1 }
          - { at: "22:00", stage: 2 }

hints:
  - en: "Edit `tariff.yaml` and install it with `smgw admin apply tariff.yaml`, as often as you like. Times are German local time."
    de: "Bearbeiten Sie `tariff.yaml` und spielen Sie die Datei mit `smgw admin apply tariff.yaml` ein, so oft Sie wollen. Es gilt deutsche Ortszeit."
  - en: "A stage stays in force until the next switch, also past midnight. So Sunday needs no switch, as long as `days` keeps the others away from it."
    de: "Eine Stufe gilt bis zum nächsten Umschaltpunkt, auch über Mitternacht hinaus. Der Sonntag braucht also keinen, solange `days` die anderen von ihm fernhält."
  - en: "The gateway knows no holidays unless the profile says `holidays: [national]`. A holiday then counts neither as a workday nor as its weekday."
    de: "Das Gateway kennt Feiertage nur, wenn das Profil `holidays: [national]` sagt. Ein Feiertag zählt dann weder als Werktag noch als sein Wochentag."

checks:
  - look: profile
    kind: evaluation
    has:
      taf: 2
      meters: [1EMU0100000001]
      meteringPoint: DE0001234567890000000000000004711
      recipients: [emt]
      billingPeriod: month
      send: period-end
    goal:
      en: A TAF 2 for the meter and its metering point reports to the supplier once a month.
      de: Ein TAF 2 für den Zähler und seine Messlokation berichtet einmal im Monat an den Lieferanten.
  - look: tariff
    has: &ordered { meteringPoint: DE0001234567890000000000000004711 }
    stages:
      - { at: 2026-02-02T05:59+01:00, stage: 2 }
      - { at: 2026-02-02T06:00+01:00, stage: 1 }
      - { at: 2026-02-03T13:30+01:00, stage: 1 }
      - { at: 2026-02-04T21:59+01:00, stage: 1 }
      - { at: 2026-02-04T22:00+01:00, stage: 2 }
      - { at: 2026-07-02T06:00+02:00, stage: 1 }
      - { at: 2026-07-03T21:59+02:00, stage: 1 }
      - { at: 2026-07-03T22:00+02:00, stage: 2 }
    goal: { en: Monday to Friday are booked as ordered., de: Montag bis Freitag werden wie beauftragt gebucht. }
  - look: tariff
    has: *ordered
    stages:
      - { at: 2026-02-07T05:59+01:00, stage: 2 }
      - { at: 2026-02-07T06:00+01:00, stage: 1 }
      - { at: 2026-02-07T12:59+01:00, stage: 1 }
      - { at: 2026-02-07T13:00+01:00, stage: 2 }
      - { at: 2026-02-08T10:00+01:00, stage: 2 }
      - { at: 2026-02-08T18:00+01:00, stage: 2 }
    goal: { en: Weekends are booked as ordered., de: Wochenenden werden wie beauftragt gebucht. }
  - look: tariff
    has: *ordered
    stages:
      - { at: 2026-04-06T10:00+02:00, stage: 2 }
      - { at: 2026-05-01T10:00+02:00, stage: 2 }
      - { at: 2026-10-03T10:00+02:00, stage: 2 }
    goal: { en: Holidays are booked as ordered., de: Feiertage werden wie beauftragt gebucht. }

solution:
  - text:
      en: Name only the moments at which the stage changes. Sundays and holidays have no switch up, so they keep stage 2.
      de: Nennen Sie nur die Zeitpunkte, an denen die Stufe wechselt. Sonn- und Feiertage schalten nie hoch und bleiben so in Stufe 2.
    file:
      name: tariff.yaml
      content: |
        profiles:
          - kind: evaluation
            id: high-and-low
            taf: 2
            meters: [1EMU0100000001]
            meteringPoint: DE0001234567890000000000000004711
            recipients: [emt]
            billingPeriod: month
            holidays: [national]
            switches:
              - { at: "06:00", stage: 1, days: [workday, sat] }
              - { at: "13:00", stage: 2, days: [sat] }
              - { at: "22:00", stage: 2 }
    commands: [smgw admin apply tariff.yaml, smgw admin log calibration]
mistake:
  - text: Everything but the holidays.
    file:
      name: tariff.yaml
      content: |
        profiles:
          - kind: evaluation
            id: high-and-low
            taf: 2
            meters: [1EMU0100000001]
            meteringPoint: DE0001234567890000000000000004711
            recipients: [emt]
            switches:
              - { at: "06:00", stage: 1, days: [workday, sat] }
              - { at: "13:00", stage: 2, days: [sat] }
              - { at: "22:00", stage: 2 }
    commands: [smgw admin apply tariff.yaml]
lesson:
  en: The gateway checks that a profile is consistent, not that it matches the contract. A forgotten holiday shows only on the bill, and the calibration log keeps who installed the profile.
  de: Das Gateway prüft, ob ein Profil stimmig ist, nicht, ob es dem Vertrag entspricht. Ein vergessener Feiertag fällt erst auf der Rechnung auf, und das Eich-Log hält fest, wer das Profil eingespielt hat.
