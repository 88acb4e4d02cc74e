# yaml-language-server: $schema=../schema/exercise.schema.json
version: 1
id: missing-reports
order: 130
level: advanced
minutes: 20
title: { en: Reports that do not arrive, de: Berichte kommen nicht an }
summary:
  en: The meter works and the gateway answers, but the supplier gets nothing.
  de: Der Zähler arbeitet, das Gateway antwortet, aber der Lieferant bekommt nichts.
task:
  en: |
    The supplier `emt` should get each reading of Ms Berger's gas meter as it is captured, with no end date. Since a colleague worked on the gateway this morning, nothing has come. `supplier.txt` holds what the supplier has told you of itself.

    Find the cause and mend it.
  de: |
    Der Lieferant `emt` soll jeden Wert von Frau Bergers Gaszähler gleich nach der Erfassung bekommen, unbefristet. Seit ein Kollege heute Morgen am Gateway gearbeitet hat, kommt nichts mehr. In `supplier.txt` stehen die Angaben des Lieferanten.

    Finden und beheben Sie die Ursache.

world:
  site:
    meters: [{ id: 7EMU0100000002, link: wmbus }]
    consumers: [{ id: berger, meters: [7EMU0100000002] }]
    profiles:
      - { kind: evaluation, id: gas, taf: 7, meters: [7EMU0100000002], recipients: [emt], send: on-capture }
  setup:
    - { do: wait, for: 20m }
  aftermath:
    - { do: wait, for: 40m }
files:
  supplier.txt: |
    Reports / Berichte                {{dials.infoReport}}
    Control channels / Steuerkanäle   {{dials.clsWan}}
    Certificates / Zertifikate        supplier-tls.crt, supplier-sig.crt, supplier-enc.crt
  supplier-tls.crt: "{{emt/tls.crt}}"
  supplier-sig.crt: "{{emt/sig.crt}}"
  supplier-enc.crt: "{{emt/enc.crt}}"

causes:
  - id: wrong-address
    explanation:
      en: The supplier's profile had the address for control channels in place of the one for reports. The reports waited in the outbox, and none was lost.
      de: Im Profil des Lieferanten stand die Adresse für Steuerkanäle statt der für Berichte. Die Berichte warteten im Postausgang, keiner ging verloren.
    setup:
      - { do: set, kind: emt, id: emt, fields: { addresses: ["{{dials.clsWan}}"] } }
    solution:
      - text: { en: Put the address right., de: Korrigieren Sie die Adresse. }
        commands: ["smgw admin profile set emt emt addresses={{dials.infoReport}}"]
  - id: wrong-tls-certificate
    explanation:
      en: The supplier's profile had another party's TLS certificate. The gateway accepts only the one in the profile, so it broke off each connection. The reports waited in the outbox.
      de: Im Profil des Lieferanten stand das TLS-Zertifikat eines anderen Teilnehmers. Das Gateway akzeptiert nur das aus dem Profil und brach jede Verbindung ab. Die Berichte warteten im Postausgang.
    setup:
      - { do: set, kind: emt, id: emt, fields: { certificates.tls: "{{stranger/tls.crt}}" } }
    solution:
      - text: { en: Install the supplier's own., de: Spielen Sie das des Lieferanten ein. }
        commands: [smgw admin profile set emt emt certificates.tls=supplier-tls.crt]
  - id: wrong-encryption-certificate
    explanation:
      en: The supplier's profile had another party's encryption certificate. The reports arrived, and the supplier refused them because it could not open them.
      de: Im Profil des Lieferanten stand das Verschlüsselungszertifikat eines anderen Teilnehmers. Die Berichte kamen an, aber der Lieferant konnte sie nicht öffnen und lehnte sie ab.
    setup:
      - { do: set, kind: emt, id: emt, fields: { certificates.enc: "{{stranger/enc.crt}}" } }
    solution:
      - text: { en: Install the supplier's own., de: Spielen Sie das des Lieferanten ein. }
        commands: [smgw admin profile set emt emt certificates.enc=supplier-enc.crt]
  - id: no-recipient
    explanation:
      en: The evaluation profile had lost its recipient. The gateway kept the values for the consumer and sent nothing, which is no error to it.
      de: Das Auswertungsprofil hatte keinen Empfänger mehr. Das Gateway behielt die Werte für die Letztverbraucherin und sendete nichts; für das Gateway ist das kein Fehler.
    setup:
      - { do: set, kind: evaluation, id: gas, fields: { recipients: [] } }
    solution:
      - text: { en: Name the recipient again., de: Tragen Sie den Empfänger wieder ein. }
        commands: [smgw admin profile set evaluation gas recipients=emt]
  - id: ended
    explanation:
      en: The evaluation profile had been given an end, which has passed. Outside its validity a profile captures nothing.
      de: Das Auswertungsprofil hatte ein Ende bekommen, das verstrichen ist. Außerhalb seiner Gültigkeit erfasst ein Profil nichts.
    setup:
      - { do: set, kind: evaluation, id: gas, fields: { validUntil: 2026-01-05T07:25:00Z } }
    solution:
      - text: { en: An empty value removes the field., de: Ein leerer Wert entfernt das Feld. }
        commands: [smgw admin profile set evaluation gas validUntil=]

hints:
  - en: "Does the gateway try and fail, or does it not try? `smgw admin log system --failures` tells, and `--type profile` shows which profile was changed."
    de: "Versucht es das Gateway vergeblich, oder versucht es gar nichts? Das verrät `smgw admin log system --failures`, und `--type profile` zeigt, welches Profil geändert wurde."
  - en: "The evaluation profile says what goes to whom and when: `smgw admin profile show evaluation gas`. The recipient's profile says where and with which keys: `smgw admin profile show emt emt`."
    de: "Das Auswertungsprofil sagt, was wann an wen geht: `smgw admin profile show evaluation gas`. Das Profil des Empfängers sagt, wohin und mit welchen Schlüsseln: `smgw admin profile show emt emt`."
  - en: "`smgw admin profile set KIND ID FIELD=VALUE` changes one field. For a certificate the value is a file, as in `certificates.sig=supplier-sig.crt`."
    de: "`smgw admin profile set ART KENNUNG FELD=WERT` ändert ein Feld. Bei einem Zertifikat ist der Wert eine Datei, etwa `certificates.sig=supplier-sig.crt`."

watch: 35m
checks:
  - look: report
    meter: 7EMU0100000002
    goal:
      en: The supplier gets fresh readings and can open them.
      de: Der Lieferant bekommt aktuelle Werte und kann sie öffnen.

solution:
  - text:
      en: See what the gateway says, and compare the two profiles with what was agreed.
      de: Lesen Sie, was das Gateway meldet, und vergleichen Sie die beiden Profile mit dem Vereinbarten.
    commands:
      - smgw admin log system --type delivery channel.failed profile
      - smgw admin profile show evaluation gas
      - smgw admin profile show emt emt
mistake:
  - text: A restart.
    commands: [smgw admin restart]
lesson:
  en: A failed delivery is logged and tried again. A profile that asks for no delivery is silent, so a clean log does not prove that reports arrive.
  de: Eine gescheiterte Zustellung wird protokolliert und wiederholt. Ein Profil, das keine Zustellung verlangt, bleibt stumm; ein sauberes Log beweist also nicht, dass Berichte ankommen.
