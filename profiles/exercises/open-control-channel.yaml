# yaml-language-server: $schema=../schema/exercise.schema.json
version: 1
id: open-control-channel
order: 60
level: intermediate
minutes: 15
title: { en: Open a control channel, de: Einen Steuerkanal öffnen }
summary:
  en: Connect a control box to the grid operator with a proxy profile, and prove it with a power limit.
  de: Eine Steuerbox über ein Proxy-Profil mit dem Netzbetreiber verbinden und das mit einer Leistungsgrenze nachweisen.
task:
  en: |
    A control box, `heat-pump`, is in Ms Berger's home network, and the gateway knows its certificate. The box keeps asking for a channel to the server name `emt`, and is turned away.

    Allow that channel, to the market participant `emt`. Its endpoint for control channels is `{{dials.clsWan}}`. Then act as the grid operator, and limit the power drawn to 4.2 kW with `smgw emt limit`.
  de: |
    In Frau Bergers Heimnetz hängt die Steuerbox `heat-pump`, deren Zertifikat das Gateway kennt. Die Box bittet immer wieder um einen Kanal zum Servernamen `emt` und wird abgewiesen.

    Erlauben Sie diesen Kanal zum Marktteilnehmer `emt`. Sein Endpunkt für Steuerkanäle ist `{{dials.clsWan}}`. Begrenzen Sie dann als Netzbetreiber mit `smgw emt limit` den Bezug auf 4,2 kW.

world:
  site:
    meters: [{ id: 1EMU0100000001, link: hdlc }]
    consumers: [{ id: berger, meters: [1EMU0100000001] }]
    controlBox: { id: heat-pump, consumer: berger, meter: 1EMU0100000001 }
  setup:
    - { do: remove, kind: proxy, id: emt }
    - { do: wait, for: 3m }
files:
  channel.yaml: |
    profiles:
      - kind: proxy
        id: grid-control
        # Also: cls, emt, wanPeerAddresses, localServerName, scenario (HKS3, HKS4 or HKS5)

hints:
  - en: "Nothing passes from the home network to the WAN unless a proxy profile allows it. Complete `channel.yaml`; `smgw admin profile list` has the ids."
    de: "Vom Heimnetz gelangt nichts ins WAN, solange kein Proxy-Profil es erlaubt. Vervollständigen Sie `channel.yaml`; `smgw admin profile list` nennt die Kennungen."
  - en: "In the scenario HKS3 the box starts the channel. It tries again by itself, so run `smgw bench advance 2m`, then `smgw admin channel list`."
    de: "Im Szenario HKS3 baut die Box den Kanal auf. Sie versucht es von selbst wieder: Führen Sie `smgw bench advance 2m` aus, dann `smgw admin channel list`."
  - en: "The system log says why a channel was refused. The name that the box asks for must be the profile's `localServerName`, which by default is the profile's id."
    de: "Das System-Log sagt, warum ein Kanal abgewiesen wurde. Der Name, den die Box verlangt, muss der `localServerName` des Profils sein; ohne Angabe ist das dessen Kennung."

watch: 2m
checks:
  - look: answer
    to: channels
    has: { channels: [{ cls: heat-pump, emt: emt }] }
    goal:
      en: A channel is open between box and market participant.
      de: Zwischen Box und Marktteilnehmer ist ein Kanal offen.
    advice:
      en: The system log says what becomes of the box's requests.
      de: Das System-Log sagt, was aus den Anfragen der Box wird.
  - look: supply
    meter: 1EMU0100000001
    has: { connected: true, importLimit: 4200 }
    goal: { en: The box limits the power drawn to 4.2 kW., de: "Die Box begrenzt den Bezug auf 4,2 kW." }

solution:
  - text:
      en: The proxy profile joins one box to one market participant.
      de: Das Proxy-Profil verbindet genau eine Box mit genau einem Marktteilnehmer.
    file:
      name: channel.yaml
      content: |
        profiles:
          - kind: proxy
            id: grid-control
            cls: heat-pump
            emt: emt
            scenario: HKS3
            localServerName: emt
            wanPeerAddresses: ["{{dials.clsWan}}"]
    commands: [smgw admin apply channel.yaml, smgw bench advance 2m, smgw admin channel list]
  - text:
      en: The order travels inside the channel, and the box signs its acknowledgement.
      de: Der Steuerbefehl läuft durch den Kanal, und die Box signiert ihre Bestätigung.
    commands: [smgw emt limit 4.2kW]
mistake:
  - text: A profile under a name that the box does not ask for.
    file:
      name: channel.yaml
      content: |
        profiles:
          - { kind: proxy, id: grid-control, cls: heat-pump, emt: emt, wanPeerAddresses: ["{{dials.clsWan}}"] }
    commands: [smgw admin apply channel.yaml, smgw bench advance 2m]
lesson:
  en: The gateway decides who may speak to whom, and notes each channel in the consumer's log. It does not read the orders.
  de: Das Gateway entscheidet, wer mit wem sprechen darf, und vermerkt jeden Kanal im Letztverbraucher-Log. Die Steuerbefehle liest es nicht.
