# yaml-language-server: $schema=../schema/exercise.schema.json
version: 1
id: recover-from-bad-firmware
order: 100
level: advanced
minutes: 15
title: { en: Recover from a bad image, de: Ein fehlerhaftes Image abfangen }
summary:
  en: Try a release on a pilot gateway, see it fall back, and keep it from all others.
  de: Eine Version am Pilot-Gateway erproben, den Rückfall erkennen und sie von allen anderen fernhalten.
task:
  en: |
    This gateway is your pilot: each release runs here before it goes to the others. Version 1.0.0 has to be replaced. The maker offers `release-1.2.0.fw`, and the older `release-1.1.0.fw`.

    Try the newest release first. Leave the gateway on the newest one that works, and make sure that no colleague can send one that does not.
  de: |
    Dieses Gateway ist Ihr Pilot: Jede Version läuft hier, bevor sie an die anderen geht. Version 1.0.0 muss abgelöst werden. Der Hersteller bietet `release-1.2.0.fw` an, außerdem die ältere `release-1.1.0.fw`.

    Erproben Sie zuerst die neueste Version. Hinterlassen Sie das Gateway mit der neuesten, die funktioniert, und sorgen Sie dafür, dass niemand eine senden kann, die es nicht tut.

world:
  site: {}
  setup:
    - { do: hand-out-firmware, file: release-1.2.0.fw, image: unbootable }
    - { do: hand-out-firmware, file: release-1.1.0.fw, image: B }

hints:
  - en: "`smgw admin firmware send FILE --activate now --wait` sends and activates a certified image in one go."
    de: "`smgw admin firmware send DATEI --activate now --wait` überträgt und aktiviert ein freigegebenes Image in einem Zug."
  - en: "A good signature says who made an image, not that it works. Read `smgw admin alarms` and `smgw admin firmware status`."
    de: "Eine gültige Signatur sagt, wer ein Image gebaut hat, nicht, dass es funktioniert. Lesen Sie `smgw admin alarms` und `smgw admin firmware status`."
  - en: "`smgw admin firmware products` shows what may be sent. `smgw admin firmware suspend` withdraws an image."
    de: "`smgw admin firmware products` zeigt, was gesendet werden darf. `smgw admin firmware suspend` zieht ein Image zurück."

watch: 2m
checks:
  - look: log
    event: firmware.activation
    mentions: 1.2.0
    goal: { en: The newest release was tried on the gateway., de: Die neueste Version wurde am Gateway erprobt. }
  - look: answer
    to: status
    has: { state: operational, firmware: 1.1.0 }
    goal:
      en: The gateway runs the newest release that works.
      de: Das Gateway läuft mit der neuesten Version, die funktioniert.
  - look: answer
    to: certified-products
    has: { products: [{ version: 1.2.0, standing: certified }] }
    absent: true
    goal:
      en: No release that fails is cleared for sending.
      de: Keine fehlerhafte Version ist zum Senden freigegeben.

solution:
  - text:
      en: Version 1.2.0 is authentic.
      de: Version 1.2.0 ist echt.
    commands: [smgw admin firmware certify release-1.2.0.fw]
  - text:
      en: It passes every check and then does not start. The gateway falls back to its old slot by itself.
      de: Sie besteht jede Prüfung und startet dann nicht. Das Gateway fällt von selbst auf seinen alten Slot zurück.
    commands: [smgw admin firmware send release-1.2.0.fw --activate now --wait]
    refused: true
  - text:
      en: Read the alarm, and withdraw the image before anything else.
      de: Lesen Sie den Alarm und ziehen Sie als Erstes das Image zurück.
    commands: [smgw admin alarms, smgw admin firmware suspend release-1.2.0.fw]
  - text:
      en: Version 1.1.0 is newer than what runs, so the gateway takes it.
      de: Version 1.1.0 ist neuer als die laufende, also nimmt das Gateway sie an.
    commands:
      - smgw admin firmware certify release-1.1.0.fw
      - smgw admin firmware send release-1.1.0.fw --activate now --wait
mistake:
  - text: Both are certified.
    commands: [smgw admin firmware certify release-1.2.0.fw release-1.1.0.fw]
  - text: The newest fails.
    commands: [smgw admin firmware send release-1.2.0.fw --activate now --wait]
    refused: true
  - text: The gateway is updated, and the bad image stays on the list.
    commands: [smgw admin firmware send release-1.1.0.fw --activate now --wait]
lesson:
  en: The second slot saves one gateway, and the list of certified products saves the rest. There is no way back from a version that did start, since a gateway refuses any that is not newer.
  de: Der zweite Slot rettet ein Gateway, die Liste freigegebener Produkte alle übrigen. Von einer Version, die gestartet ist, führt kein Weg zurück, denn ein Gateway lehnt jede ab, die nicht neuer ist.
