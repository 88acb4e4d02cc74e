# yaml-language-server: $schema=../schema/exercise.schema.json
version: 1
id: locked-out-consumer
order: 140
level: intermediate
minutes: 15
title: { en: A locked-out consumer, de: Eine ausgesperrte Letztverbraucherin }
summary:
  en: A consumer cannot see her readings. Help her without weakening the gateway.
  de: Eine Letztverbraucherin sieht ihre Werte nicht. Helfen Sie ihr, ohne das Gateway zu schwächen.
task:
  en: |
    Ms Berger (`berger`) has tried again and again to see her readings at the gateway, with the login from her welcome letter, `letter.txt`. She cannot say what the screen showed.

    Make that login work and show her meter. Your company's rule stands: the interface blocks after 3 wrong passwords. `smgw bench` stands for a technician on site.
  de: |
    Frau Berger (`berger`) hat immer wieder versucht, am Gateway ihre Werte zu sehen, mit dem Zugang aus ihrem Begrüßungsschreiben, `letter.txt`. Was auf dem Bildschirm stand, weiß sie nicht mehr.

    Sorgen Sie dafür, dass dieser Zugang funktioniert und ihren Zähler zeigt. Die Vorgabe Ihres Unternehmens bleibt: Die Schnittstelle sperrt nach 3 falschen Passwörtern. `smgw bench` steht für einen Techniker vor Ort.

world:
  site:
    meters: [{ id: 7EMU0100000002, link: wmbus }]
    consumers: [{ id: berger, username: anna.berger, password: maple-river-58, meters: [7EMU0100000002] }]
    profiles:
      - { kind: evaluation, id: gas, taf: 7, meters: [7EMU0100000002] }
      - { kind: settings, lockoutThreshold: 3 }
  setup:
    - { do: wait, for: 20m }
  aftermath:
    - { do: wait, for: 10m }
    - { do: log-in, username: anna.berger, password: maple-river-58, times: 4 }
files:
  letter.txt: |
    Address / Adresse          {{endpoints.consumer}}
    User name / Benutzername   anna.berger
    Password / Passwort        maple-river-58
    Meter / Zähler             7EMU0100000002
    Your app speaks / Ihre App spricht   conexa

causes:
  - id: other-password
    explanation:
      en: Her profile had another password than her letter. Her attempts then blocked the interface for five minutes, which was the effect and not the cause.
      de: In ihrem Profil stand ein anderes Passwort als im Schreiben. Ihre Versuche sperrten dann die Schnittstelle für fünf Minuten; das war die Folge, nicht die Ursache.
    setup:
      - { do: set, kind: consumer, id: berger, fields: { password: maple-river-85 } }
    solution:
      - text: { en: "You cannot read a password, only set it.", de: "Ein Passwort können Sie nicht lesen, nur setzen." }
        commands: [smgw admin profile set consumer berger password=maple-river-58]
  - id: other-user-name
    explanation:
      en: Her profile had another user name than her letter, so the gateway counted her attempts as a stranger's and blocked the interface for five minutes.
      de: In ihrem Profil stand ein anderer Benutzername als im Schreiben. Das Gateway zählte ihre Versuche als die eines Fremden und sperrte die Schnittstelle für fünf Minuten.
    setup:
      - { do: set, kind: consumer, id: berger, fields: { username: anna.burger } }
    solution:
      - text:
          en: The password has to be given again with the name.
          de: Mit dem Namen muss auch das Passwort erneut angegeben werden.
        commands: [smgw admin profile set consumer berger username=anna.berger password=maple-river-58]
  - id: dialect
    explanation:
      en: The dialect of her app was switched off. Her password was right all along, which is why the log had no failed login.
      de: Der Dialekt ihrer App war abgeschaltet. Ihr Passwort stimmte die ganze Zeit; deshalb stand im Log keine gescheiterte Anmeldung.
    setup:
      - { do: set, kind: settings, id: gateway, fields: { hanDialects: [ppc] } }
    solution:
      - text: { en: Switch it on beside the other., de: Schalten Sie ihn zusätzlich ein. }
        commands: ["smgw admin settings hanDialects=conexa,ppc"]
  - id: unplugged
    explanation:
      en: The cable of the home network was out. Her attempts never reached the gateway, so the log had none of them.
      de: Das Kabel des Heimnetzes war gezogen. Ihre Versuche erreichten das Gateway nie, also stand keiner im Log.
    setup:
      - { do: bench, order: { action: unplug, net: han } }
    solution:
      - text: { en: Have it plugged in., de: Lassen Sie es einstecken. }
        commands: [smgw bench status, smgw bench plug han]

hints:
  - en: "You may not read her consumer log, but failed logins are in `smgw admin log system --type han` too. Are there any?"
    de: "Ihr Letztverbraucher-Log dürfen Sie nicht lesen, aber gescheiterte Anmeldungen stehen auch in `smgw admin log system --type han`. Gibt es welche?"
  - en: "If so, compare `smgw admin profile show consumer berger` with the letter. A block ends by itself after five minutes, and returns as long as its cause stays."
    de: "Wenn ja, vergleichen Sie `smgw admin profile show consumer berger` mit dem Schreiben. Eine Sperre endet nach fünf Minuten von selbst und kehrt wieder, solange ihre Ursache bleibt."
  - en: "If not, her password is not the trouble. Look at `smgw admin settings` and `smgw bench status`."
    de: "Wenn nicht, liegt es nicht am Passwort. Sehen Sie sich `smgw admin settings` und `smgw bench status` an."

watch: 6m
checks:
  - look: login
    username: anna.berger
    password: maple-river-58
    sees: 7EMU0100000002
    goal: { en: The login from the letter shows her meter., de: Der Zugang aus dem Schreiben zeigt ihren Zähler. }
  - look: profile
    kind: settings
    has: { lockoutThreshold: 3 }
    goal:
      en: The interface still blocks after 3 wrong passwords.
      de: Die Schnittstelle sperrt weiterhin nach 3 falschen Passwörtern.

solution:
  - text:
      en: See whether her attempts reached the gateway, and what it holds for her.
      de: Prüfen Sie, ob ihre Versuche das Gateway erreicht haben und was es für sie hinterlegt hat.
    commands: [smgw admin log system --type han, smgw admin profile show consumer berger, smgw admin settings]
mistake:
  - text: Waiting for the block to end, and a restart.
    commands: [smgw bench advance 5m, smgw admin restart]
lesson:
  en: A block protects against guessing, and outlasts a restart. Look for what led to it instead of loosening it.
  de: Eine Sperre schützt vor dem Erraten von Passwörtern und übersteht einen Neustart. Suchen Sie ihren Auslöser, statt sie zu lockern.
