# yaml-language-server: $schema=../schema/exercise.schema.json
version: 1
id: update-firmware
order: 90
level: basic
minutes: 10
title: { en: Update the firmware, de: Die Firmware aktualisieren }
summary:
  en: Certify an image, send it, and activate it.
  de: Ein Image freigeben, übertragen und aktivieren.
task:
  en: |
    The maker has released version 1.1.0. You have two copies, `from-mail.fw` and `from-portal.fw`, and they differ.

    Bring the gateway to version 1.1.0 with the authentic one. It has to go on reporting.
  de: |
    Der Hersteller hat Version 1.1.0 veröffentlicht. Sie haben zwei Kopien, `from-mail.fw` und `from-portal.fw`, und sie unterscheiden sich.

    Bringen Sie das Gateway mit der echten auf Version 1.1.0. Es muss weiter berichten.

world:
  site:
    meters: [{ id: 7EMU0100000002, link: wmbus }]
    profiles:
      - { kind: evaluation, id: gas, taf: 7, meters: [7EMU0100000002], recipients: [emt], send: on-capture }
  setup:
    - { do: hand-out-firmware, file: from-mail.fw, image: D1 }
    - { do: hand-out-firmware, file: from-portal.fw, image: B }

hints:
  - en: "Only an image on your list of certified products is sent. `smgw admin firmware certify FILE` checks its signature and adds it."
    de: "Gesendet wird nur ein Image aus Ihrer Liste freigegebener Produkte. `smgw admin firmware certify DATEI` prüft die Signatur und nimmt es auf."
  - en: "After `smgw admin firmware send FILE --wait` the image lies in the spare slot, and the old version still runs. See `smgw admin firmware status`."
    de: "Nach `smgw admin firmware send DATEI --wait` liegt das Image im freien Slot, und die alte Version läuft noch. Siehe `smgw admin firmware status`."
  - en: "`smgw admin firmware activate` takes the number of the campaign."
    de: "`smgw admin firmware activate` erwartet die Nummer der Kampagne."

watch: 20m
checks:
  - look: answer
    to: status
    has: { state: operational, firmware: 1.1.0 }
    goal: { en: The gateway runs version 1.1.0., de: Das Gateway läuft mit Version 1.1.0. }
  - look: report
    meter: 7EMU0100000002
    goal: { en: Readings reach the supplier., de: Messwerte erreichen den Lieferanten. }

solution:
  - text:
      en: The copy from the mail is signed, but not by the maker.
      de: Die Kopie aus der E-Mail ist signiert, aber nicht vom Hersteller.
    commands: [smgw admin firmware certify from-mail.fw]
    refused: true
  - text:
      en: Certify and send the other. The gateway fetches and verifies it while metering goes on.
      de: Geben Sie die andere frei und senden Sie sie. Das Gateway lädt und prüft sie, während es weiter misst.
    commands: [smgw admin firmware certify from-portal.fw, smgw admin firmware send from-portal.fw --wait]
  - text:
      en: Activate it. The gateway restarts, and notes the update in its calibration log.
      de: Aktivieren Sie sie. Das Gateway startet neu und vermerkt das Update im Eich-Log.
    commands: [smgw admin firmware activate 1 --wait, smgw admin status]
mistake:
  - text: Sent, and never activated.
    commands: [smgw admin firmware certify from-portal.fw, smgw admin firmware send from-portal.fw --wait]
lesson:
  en: Sending and activating are separate, so that you can spread an image over days and restart at a quiet hour. The gateway verifies the maker's signature itself; even you cannot give it foreign code.
  de: Übertragen und Aktivieren sind getrennt, damit Sie ein Image über Tage verteilen und zu einer ruhigen Stunde neu starten können. Die Signatur des Herstellers prüft das Gateway selbst; nicht einmal Sie können ihm fremden Code geben.
