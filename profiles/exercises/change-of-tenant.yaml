# yaml-language-server: $schema=../schema/exercise.schema.json
version: 1
id: change-of-tenant
order: 70
level: intermediate
minutes: 20
title: { en: Change of tenant, de: Mieterwechsel }
summary:
  en: Hand a meter to a new consumer, so that neither tenant sees the other's consumption.
  de: Einen Zähler an einen neuen Letztverbraucher übergeben, ohne dass einer den Verbrauch des anderen sieht.
task:
  en: |
    Mr Huber (`huber`) moves out today, and Ms Yilmaz moves in. The meter stays.

    End his evaluation, so that the supplier gets his final readings. Give her a consumer profile of her own, the meter, and an evaluation like his. He keeps his login, to check his last bill. The details are in `order.txt`.
  de: |
    Herr Huber (`huber`) zieht heute aus, Frau Yilmaz zieht ein. Der Zähler bleibt.

    Beenden Sie seine Auswertung, damit der Lieferant seine letzten Werte erhält. Richten Sie ihr ein eigenes Letztverbraucherprofil ein, ordnen Sie ihr den Zähler zu und legen Sie eine Auswertung wie seine an. Er behält seinen Zugang, um die Schlussrechnung zu prüfen. Die Einzelheiten stehen in `order.txt`.

world:
  site:
    meters: [{ id: 1EMU0100000001, link: hdlc, key: 3E9B71D05AC8F2461B7D90E3A5C4682F }]
    consumers: [{ id: huber, password: linden-tree-81, meters: [1EMU0100000001] }]
    profiles:
      - kind: evaluation
        id: readings-huber
        taf: 7
        consumer: huber
        meters: [1EMU0100000001]
        meteringPoint: DE0001234567890000000000000004711
        obis: [1-0:1.8.0]
        recipients: [emt]
        send: 1h
  setup:
    - { do: wait, for: 80m }
files:
  order.txt: |
    Meter / Zähler                  1EMU0100000001 (hdlc)
    Key / Schlüssel                 3E9B71D05AC8F2461B7D90E3A5C4682F
    Metering point / Messlokation   DE0001234567890000000000000004711

    New consumer / Neue Letztverbraucherin
    Id, user name / Kennung, Benutzername   yilmaz
    Password / Passwort                     harbour-light-27

hints:
  - en: "Look at what is there: `smgw admin profile list`, and `smgw admin profile show evaluation readings-huber`. Keep that text; you will need it for her profile."
    de: "Sehen Sie sich den Bestand an: `smgw admin profile list` und `smgw admin profile show evaluation readings-huber`. Heben Sie den Text auf; Sie brauchen ihn für ihr Profil."
  - en: "Values belong to the consumer profile under which they were captured. If you only rename his profile, she sees his past."
    de: "Werte gehören zu dem Letztverbraucherprofil, unter dem sie erfasst wurden. Wenn Sie seines nur umbenennen, sieht sie seine Vergangenheit."
  - en: "The gateway refuses to give the meter to her while his evaluation uses it. Delete that first, then apply her consumer, meter and evaluation profiles in one file."
    de: "Solange seine Auswertung den Zähler nutzt, lehnt das Gateway die neue Zuordnung ab. Löschen Sie sie zuerst und spielen Sie dann Letztverbraucher-, Zähler- und Auswertungsprofil in einer Datei ein."

watch: 65m
checks:
  - look: profile
    kind: evaluation
    has: { consumer: huber }
    absent: true
    goal: { en: Nothing is evaluated for Mr Huber any more., de: Für Herrn Huber wird nichts mehr ausgewertet. }
  - look: profile
    kind: meter
    has: { id: 1EMU0100000001, consumer: yilmaz }
    goal: { en: The meter belongs to Ms Yilmaz., de: Der Zähler gehört zu Frau Yilmaz. }
  - look: profile
    kind: evaluation
    has: { taf: 7, meters: [1EMU0100000001], meteringPoint: DE0001234567890000000000000004711 }
    goal: { en: A TAF 7 names the metering point., de: Ein TAF 7 nennt die Messlokation. }
  - look: report
    taf: 7
    meter: 1EMU0100000001
    goal: { en: The supplier still gets readings each hour., de: Der Lieferant erhält weiter stündlich Werte. }
  - look: login
    username: yilmaz
    password: harbour-light-27
    sees: 1EMU0100000001
    goal: { en: She can log in and sees the meter., de: Sie kann sich anmelden und sieht den Zähler. }
  - look: login
    username: huber
    password: linden-tree-81
    goal: { en: He can still log in., de: Er kann sich weiterhin anmelden. }

solution:
  - text:
      en: Removing his evaluation ends its billing period with a last report, and archives his values.
      de: Das Löschen seiner Auswertung schließt den Abrechnungszeitraum mit einem letzten Bericht ab und archiviert seine Werte.
    commands: [smgw admin profile show evaluation readings-huber, smgw admin profile delete evaluation readings-huber]
  - text:
      en: Her three profiles take effect together or not at all. The key must be given again, since the gateway never hands it back.
      de: Ihre drei Profile werden gemeinsam wirksam oder gar nicht. Der Schlüssel muss erneut angegeben werden, denn das Gateway gibt ihn nie heraus.
    file:
      name: move-in.yaml
      content: |
        profiles:
          - { kind: consumer, id: yilmaz, username: yilmaz, password: harbour-light-27 }
          - kind: meter
            id: 1EMU0100000001
            link: hdlc
            key: 3E9B71D05AC8F2461B7D90E3A5C4682F
            consumer: yilmaz
          - kind: evaluation
            id: readings-yilmaz
            taf: 7
            consumer: yilmaz
            meters: [1EMU0100000001]
            meteringPoint: DE0001234567890000000000000004711
            obis: [1-0:1.8.0]
            recipients: [emt]
            send: 1h
    commands: [smgw admin apply move-in.yaml]
mistake:
  - text: Her login on his profile.
    commands: [smgw admin profile set consumer huber username=yilmaz password=harbour-light-27]
lesson:
  en: A consumer profile stands for a person, not for a flat. A new tenant always gets a new one, and the old one stays as long as its owner may want their data.
  de: Ein Letztverbraucherprofil steht für eine Person, nicht für eine Wohnung. Ein neuer Mieter bekommt immer ein neues, und das alte bleibt, solange sein Inhaber seine Daten brauchen kann.
