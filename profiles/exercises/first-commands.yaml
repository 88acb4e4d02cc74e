# yaml-language-server: $schema=../schema/exercise.schema.json
version: 1
id: first-commands
order: 10
level: basic
minutes: 5
title: { en: First commands, de: Die ersten Befehle }
summary:
  en: Wake a gateway, have it test itself, and bring its settings in line with your rules.
  de: Ein Gateway wecken, einen Selbsttest auslösen und seine Einstellungen an Ihre Vorgaben anpassen.
task:
  en: |
    You are the Gateway Administrator, the only party that may change this gateway. You cannot call it: each `smgw admin` command sends a signed wake-up packet, and the gateway then calls you.

    Have the gateway run a self-test. Then apply your company's rules: the consumer interface blocks after 3 wrong passwords, and the clock is compared with yours every 4 hours. The consumer's energy app speaks the dialect `emh`, and must go on working.
  de: |
    Sie sind der Gateway-Administrator, der Einzige, der dieses Gateway ändern darf. Anrufen können Sie es nicht: Jeder Befehl `smgw admin` sendet ein signiertes Wake-up-Paket, und das Gateway ruft Sie zurück.

    Lassen Sie das Gateway einen Selbsttest ausführen. Setzen Sie dann die Vorgaben Ihres Unternehmens um: Die Letztverbraucher-Schnittstelle sperrt nach 3 falschen Passwörtern, und die Uhr wird alle 4 Stunden mit Ihrer abgeglichen. Die Energie-App des Letztverbrauchers spricht den Dialekt `emh` und muss weiter funktionieren.

world:
  site:
    consumers: [{ id: berger }]
    profiles:
      - { kind: settings, hanDialects: [conexa, emh] }
  setup:
    - { do: wait, for: 5m }

hints:
  - en: "`smgw admin --help` lists what you can ask. Begin with `smgw admin status` and `smgw admin settings`."
    de: "`smgw admin --help` nennt alle Befehle. Beginnen Sie mit `smgw admin status` und `smgw admin settings`."
  - en: "`smgw admin settings FIELD=VALUE` changes single fields. A file given to `smgw admin apply` replaces the whole profile, and what it leaves out falls back to its default."
    de: "`smgw admin settings FELD=WERT` ändert einzelne Felder. Eine Datei für `smgw admin apply` ersetzt das ganze Profil; was sie auslässt, fällt auf den Standardwert zurück."

checks:
  - look: log
    event: self-test.passed
    mentions: requested
    goal:
      en: The system log records a self-test at your command.
      de: Das System-Log verzeichnet einen Selbsttest auf Ihren Befehl.
  - look: profile
    kind: settings
    has: { lockoutThreshold: 3, timeSyncInterval: 4h }
    goal: { en: The settings follow the two rules., de: Die Einstellungen entsprechen den beiden Vorgaben. }
  - look: profile
    kind: settings
    has: { hanDialects: [conexa, emh] }
    goal:
      en: The consumer interface speaks the same dialects as before.
      de: Die Letztverbraucher-Schnittstelle spricht dieselben Dialekte wie zuvor.
    advice:
      en: A profile that is applied replaces the old one whole.
      de: Ein eingespieltes Profil ersetzt das alte vollständig.

solution:
  - text:
      en: Look before you change anything.
      de: Sehen Sie nach, bevor Sie etwas ändern.
    commands: [smgw admin status, smgw admin self-test, smgw admin settings]
  - text:
      en: Change only the two fields. The log then shows each wake-up and command.
      de: Ändern Sie nur die beiden Felder. Das Log zeigt danach jedes Wecken und jeden Befehl.
    commands: [smgw admin settings lockoutThreshold=3 timeSyncInterval=4h, smgw admin log system]
mistake:
  - text: A settings profile with only the two fields.
    file:
      name: settings.yaml
      content: |
        profiles:
          - { kind: settings, lockoutThreshold: 3, timeSyncInterval: 4h }
    commands: [smgw admin self-test, smgw admin apply settings.yaml]
lesson:
  en: Everything that configures a gateway is a profile, and a profile is always replaced whole. Read it before you write it.
  de: Alles, was ein Gateway konfiguriert, ist ein Profil, und ein Profil wird immer ganz ersetzt. Lesen Sie es, bevor Sie es schreiben.
