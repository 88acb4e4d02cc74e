# yaml-language-server: $schema=../schema/exercise.schema.json
version: 1
id: silent-meter
order: 110
level: advanced
minutes: 20
title: { en: A silent meter, de: Ein stummer Zähler }
summary:
  en: A gas meter's readings have stopped. Find out why.
  de: Von einem Gaszähler kommen keine Werte mehr. Finden Sie den Grund.
task:
  en: |
    The supplier reports that it has had no usable reading of Ms Berger's gas meter for an hour. It should get one every 15 minutes. `installation.txt` is the fitter's record.

    Find the cause and mend it. `smgw bench` stands for a technician on site.
  de: |
    Der Lieferant meldet, dass er seit einer Stunde keinen brauchbaren Wert von Frau Bergers Gaszähler hat. Er sollte alle 15 Minuten einen bekommen. `installation.txt` ist das Protokoll des Monteurs.

    Finden und beheben Sie die Ursache. `smgw bench` steht für einen Techniker vor Ort.

world:
  site:
    meters: [{ id: 7EMU0100000037, link: wmbus, key: 9D4C27E1B60A8F35D2714CB9E08A53F6 }]
    consumers: [{ id: berger, meters: [7EMU0100000037] }]
    profiles:
      - &gas { kind: evaluation, id: gas, taf: 7, meters: [7EMU0100000037], recipients: [emt], send: on-capture }
  setup:
    - { do: wait, for: 20m }
  aftermath:
    - { do: wait, for: 1h }
files:
  installation.txt: |
    Meter / Zähler      7EMU0100000037, gas, wireless M-Bus, every / alle 15 min
    Key / Schlüssel     9D4C27E1B60A8F35D2714CB9E08A53F6
    Consumer / Kundin   berger

causes:
  - id: wrong-key
    explanation:
      en: The meter profile had been given a wrong key. The gateway heard each telegram and refused it, because its MAC did not verify.
      de: Das Zählerprofil hatte einen falschen Schlüssel bekommen. Das Gateway hörte jedes Telegramm und lehnte es ab, weil der MAC nicht stimmte.
    setup:
      - { do: set, kind: meter, id: 7EMU0100000037, fields: { key: F6538AE0B94C71D2358F0AB6E1274C9D } }
    solution:
      - text: { en: Give it the key from the record., de: Tragen Sie den Schlüssel aus dem Protokoll ein. }
        commands: [smgw admin profile set meter 7EMU0100000037 key=9D4C27E1B60A8F35D2714CB9E08A53F6]
  - id: wrong-link
    explanation:
      en: The meter profile named the wired bus, where the gateway waited in vain. It took the telegrams for a stranger's.
      de: Das Zählerprofil nannte den drahtgebundenen Bus, an dem das Gateway vergeblich wartete. Die Telegramme hielt es für fremde.
    setup:
      - { do: set, kind: meter, id: 7EMU0100000037, fields: { link: hdlc } }
    solution:
      - text:
          en: Put the link right. The key has to be given again.
          de: Korrigieren Sie die Verbindungsart. Der Schlüssel muss erneut angegeben werden.
        commands: [smgw admin profile set meter 7EMU0100000037 link=wmbus key=9D4C27E1B60A8F35D2714CB9E08A53F6]
  - id: swapped-digits
    explanation:
      en: Someone had entered the meter again with two digits swapped, 73 for 37. The gateway waited for a meter that does not exist.
      de: Jemand hatte den Zähler mit einem Zahlendreher neu angelegt, 73 statt 37. Das Gateway wartete auf einen Zähler, den es nicht gibt.
    setup:
      - do: apply
        profiles:
          - { kind: meter, id: 7EMU0100000073, link: wmbus, key: 9D4C27E1B60A8F35D2714CB9E08A53F6, consumer: berger }
          - { <<: *gas, meters: [7EMU0100000073] }
      - { do: remove, kind: meter, id: 7EMU0100000037 }
    solution:
      - text:
          en: Pair the real meter, point the evaluation at it, and remove the phantom.
          de: Binden Sie den echten Zähler an, stellen Sie die Auswertung auf ihn um und entfernen Sie das Phantom.
        commands:
          - smgw admin meter add --id 7EMU0100000037 --link wmbus --key 9D4C27E1B60A8F35D2714CB9E08A53F6 --consumer berger --no-series
          - smgw admin profile set evaluation gas meters=7EMU0100000037
          - smgw admin meter remove --id 7EMU0100000073
  - id: unplugged
    explanation:
      en: The gateway was cut off from its meter network. No telegram arrived, so the log had none to complain of.
      de: Das Gateway war von seinem Zählernetz getrennt. Kein Telegramm kam an, also konnte das Log auch keines beanstanden.
    setup:
      - { do: bench, order: { action: unplug, net: lmn } }
    solution:
      - text: { en: This takes a visit., de: Hier hilft nur ein Einsatz vor Ort. }
        commands: [smgw bench status, smgw bench plug lmn]

hints:
  - en: "Follow a reading's way: the radio, the meter profile, the evaluation, the recipient. `smgw emt inbox` shows when it last worked, and `smgw admin log system --type wmbus profile` what happened then."
    de: "Folgen Sie dem Weg eines Werts: Funk, Zählerprofil, Auswertung, Empfänger. `smgw emt inbox` zeigt, wann es zuletzt ging, und `smgw admin log system --type wmbus profile`, was dann geschah."
  - en: "A refused telegram points at the key, and a foreign one at the profile. Compare `smgw admin meter list` with the record, digit by digit."
    de: "Ein abgelehntes Telegramm deutet auf den Schlüssel, ein fremdes auf das Profil. Vergleichen Sie `smgw admin meter list` Ziffer für Ziffer mit dem Protokoll."
  - en: "If the log complains of no telegram at all, none arrives. Then look on site: `smgw bench status`."
    de: "Beanstandet das Log gar kein Telegramm, dann kommt keines an. Sehen Sie vor Ort nach: `smgw bench status`."

watch: 35m
checks:
  - look: report
    meter: 7EMU0100000037
    goal:
      en: Fresh readings of the meter reach the supplier.
      de: Aktuelle Werte des Zählers erreichen den Lieferanten.

solution:
  - text:
      en: Collect the evidence before you change anything.
      de: Sammeln Sie Befunde, bevor Sie etwas ändern.
    commands: [smgw emt inbox, smgw admin log system --type wmbus profile, smgw admin meter list]
mistake:
  - text: A restart.
    commands: [smgw admin restart]
lesson:
  en: The system log tells a telegram that was refused from one that was not expected, and both from none at all. Only the last case needs a visit.
  de: Das System-Log unterscheidet ein abgelehntes Telegramm von einem unerwarteten und beide von gar keinem. Nur der letzte Fall braucht einen Einsatz vor Ort.
