# yaml-language-server: $schema=../schema/exercise.schema.json
version: 1
id: secure-state
order: 120
level: advanced
minutes: 15
title: { en: A gateway in its secure state, de: Ein Gateway im sicheren Zustand }
summary:
  en: The gateway has stopped metering to protect itself. Bring it back for good.
  de: Das Gateway hat zum eigenen Schutz das Messen eingestellt. Bringen Sie es dauerhaft zurück.
task:
  en: |
    Ms Berger has called: the gateway's PWR light is blinking. The supplier gets no readings either.

    Find out what the gateway has detected, and bring it back into operation so that it stays there. `smgw bench` stands for a technician on site.
  de: |
    Frau Berger hat angerufen: Die PWR-Leuchte des Gateways blinkt. Auch der Lieferant bekommt keine Werte.

    Finden Sie heraus, was das Gateway erkannt hat, und nehmen Sie es so wieder in Betrieb, dass es dabei bleibt. `smgw bench` steht für einen Techniker vor Ort.

world:
  site:
    meters: [{ id: 7EMU0100000002, link: wmbus }]
    consumers: [{ id: berger, meters: [7EMU0100000002] }]
    profiles:
      - { kind: evaluation, id: gas, taf: 7, meters: [7EMU0100000002], recipients: [emt], send: on-capture }
      - { kind: settings, timeSyncInterval: 30m }
  setup:
    - { do: wait, for: 20m }
  aftermath:
    - { do: wait, for: 50m }

causes:
  - id: cables
    explanation:
      en: The cables of the WAN and the home network were swapped (`network-separation`). A gateway that cannot keep its networks apart must not go on.
      de: Die Kabel von WAN und Heimnetz waren vertauscht (`network-separation`). Ein Gateway, das seine Netze nicht trennen kann, darf nicht weiterarbeiten.
    setup:
      - { do: bench, order: { action: cables, cabling: swapped } }
      - { do: bench, order: { action: power-cycle } }
    solution:
      - text:
          en: "Have the cables put right, then restart."
          de: Lassen Sie die Kabel richtig stecken und starten Sie dann neu.
        commands: [smgw bench cables correct, smgw admin restart]
  - id: oscillator
    explanation:
      en: The clock ran fast, and was more than 27 seconds off at a comparison (`time-deviation`). Readings would have been booked in the wrong quarter of an hour. A restart alone helps only until the next comparison.
      de: Die Uhr ging vor und wich bei einem Abgleich um mehr als 27 Sekunden ab (`time-deviation`). Werte wären der falschen Viertelstunde zugeordnet worden. Ein Neustart allein hilft nur bis zum nächsten Abgleich.
    setup:
      - { do: bench, order: { action: drift, ppm: 20000 } }
    solution:
      - text:
          en: Have the oscillator mended, then restart. The calibration log names the period whose values are unfit for billing.
          de: Lassen Sie den Oszillator instand setzen und starten Sie dann neu. Das Eich-Log nennt den Zeitraum, dessen Werte nicht abgerechnet werden dürfen.
        commands:
          [
            smgw bench repair,
            smgw bench advance 30m,
            smgw admin restart,
            smgw bench advance 1m,
            smgw admin log calibration,
          ]
  - id: calibration-log
    explanation:
      en: The flash for the calibration log was full (`calibration-log`). Nothing in that log may be overwritten, so the gateway stops instead.
      de: Der Speicher für das Eich-Log war voll (`calibration-log`). In diesem Log darf nichts überschrieben werden, also hält das Gateway an.
    setup:
      - { do: bench, order: { action: fill, area: calibration-log } }
      - { do: bench, order: { action: power-cycle } }
    solution:
      - text:
          en: "Have the flash mended, then restart."
          de: Lassen Sie den Speicher instand setzen und starten Sie dann neu.
        commands: [smgw bench repair, smgw admin restart]
  - id: one-jump
    explanation:
      en: The clock had jumped once, by two minutes (`time-deviation`). The gateway set it right and the hardware is sound, so no visit was needed.
      de: Die Uhr war einmalig um zwei Minuten gesprungen (`time-deviation`). Das Gateway hat sie korrigiert, und die Hardware ist in Ordnung; ein Einsatz vor Ort war nicht nötig.
    setup:
      - { do: bench, order: { action: jump, step: 120000 } }
    solution:
      - text:
          en: The later comparisons in the log are good, so a restart is enough.
          de: Die späteren Abgleiche im Log sind in Ordnung, also genügt ein Neustart.
        commands: [smgw admin restart]

hints:
  - en: "In a secure state the gateway still answers you. Ask `smgw admin status`, `smgw admin alarms` and `smgw admin self-test`."
    de: "Im sicheren Zustand antwortet Ihnen das Gateway weiterhin. Fragen Sie `smgw admin status`, `smgw admin alarms` und `smgw admin self-test`."
  - en: "Is the fault still there? The system log shows whether it recurs, and `smgw bench status` shows the hardware. `smgw bench --help` lists what a technician can do."
    de: "Besteht der Fehler noch? Das System-Log zeigt, ob er wiederkehrt, und `smgw bench status` zeigt die Hardware. `smgw bench --help` nennt, was ein Techniker tun kann."
  - en: "A secure state never ends by itself. Remove the cause first, then run `smgw admin restart`."
    de: "Ein sicherer Zustand endet nie von selbst. Beseitigen Sie zuerst die Ursache und führen Sie dann `smgw admin restart` aus."

watch: 70m
checks:
  - look: answer
    to: status
    has: { state: operational, timeValid: true }
    goal: { en: The gateway is in operation and stays so., de: Das Gateway ist in Betrieb und bleibt es. }
  - look: answer
    to: self-test
    has: { passed: true }
    goal: { en: It passes its self-test., de: Es besteht seinen Selbsttest. }
  - look: report
    meter: 7EMU0100000002
    goal: { en: Readings reach the supplier., de: Messwerte erreichen den Lieferanten. }

solution:
  - text:
      en: The status names the cause, and the alarm says more.
      de: Der Status nennt die Ursache, der Alarm sagt mehr dazu.
    commands:
      [smgw admin status, smgw admin alarms, smgw admin log system --type time state self-test, smgw bench status]
mistake:
  - text: A repair, without a restart.
    commands: [smgw bench repair]
lesson:
  en: A gateway would rather stop than deliver values that nobody can trust. First the cause, then the restart, then the proof that it holds.
  de: Ein Gateway hält lieber an, als Werte zu liefern, denen niemand trauen kann. Erst die Ursache, dann der Neustart, dann der Nachweis, dass es hält.
