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
    A control box, `heat-pump`, is in Ms Berger's home network. The gateway knows its certificate and address. The box never calls out: it waits to be called.

    The grid operator, here the market participant `emt`, asks you for a channel to it. Its endpoint for control channels is `{{dials.clsWan}}`. Allow the channel and open it; `channel.yaml` is a start. Then act as the grid operator, and limit the power drawn to 4.2 kW with `smgw emt limit`.
  de: |
    In Frau Bergers Heimnetz hängt die Steuerbox `heat-pump`. Das Gateway kennt ihr Zertifikat und ihre Adresse. Die Box baut nie selbst eine Verbindung auf, sie wartet auf einen Anruf.

    Der Netzbetreiber, hier der Marktteilnehmer `emt`, bittet Sie um einen Kanal zu ihr. Sein Endpunkt für Steuerkanäle ist `{{dials.clsWan}}`. Erlauben und öffnen Sie den Kanal; `channel.yaml` ist ein Anfang. Begrenzen Sie dann als Netzbetreiber mit `smgw emt limit` den Bezug auf 4,2 kW.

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
        # Also: cls, emt, wanPeerAddresses, scenario

hints:
  - en: "Nothing passes between the home network and the WAN unless a proxy profile allows it. Complete `channel.yaml`; `smgw admin profile list` has the ids."
    de: "Zwischen Heimnetz und WAN geht nichts durch, solange kein Proxy-Profil es erlaubt. Vervollständigen Sie `channel.yaml`; `smgw admin profile list` nennt die Kennungen."
  - en: "The `scenario` says who starts a channel: in HKS3, the default, the box; in HKS4 you, for a market participant; in HKS5 the gateway, on a timer or an event."
    de: "Das `scenario` sagt, wer einen Kanal aufbaut: in HKS3, dem Standard, die Box; in HKS4 Sie, für einen Marktteilnehmer; in HKS5 das Gateway, nach Zeitplan oder auf ein Ereignis."
  - en: "A profile only allows a channel. `smgw admin channel open grid-control` has the gateway dial both ends."
    de: "Ein Profil erlaubt einen Kanal nur. Mit `smgw admin channel open grid-control` wählt das Gateway beide Seiten an."

checks:
  - look: profile
    kind: proxy
    has: { cls: heat-pump, emt: emt }
    goal: { en: The box may speak with the grid operator., de: Die Box darf mit dem Netzbetreiber sprechen. }
  - look: log
    event: cls.opened
    goal: { en: The gateway has opened a channel., de: Das Gateway hat einen Kanal geöffnet. }
    advice: { en: Who is to start it?, de: Wer soll ihn aufbauen? }
  - look: supply
    meter: 1EMU0100000001
    has: { connected: true, importLimit: 4200 }
    goal: { en: The box limits the power drawn to 4.2 kW., de: "Die Box begrenzt den Bezug auf 4,2 kW." }

solution:
  - text:
      en: The proxy profile joins one box to one market participant. With HKS4 the channel opens at your command.
      de: Das Proxy-Profil verbindet genau eine Box mit genau einem Marktteilnehmer. Mit HKS4 öffnet sich der Kanal auf Ihren Befehl.
    file:
      name: channel.yaml
      content: |
        profiles:
          - kind: proxy
            id: grid-control
            cls: heat-pump
            emt: emt
            scenario: HKS4
            wanPeerAddresses: ["{{dials.clsWan}}"]
    commands: [smgw admin apply channel.yaml, smgw admin channel open grid-control, smgw admin channel list]
  - text:
      en: The order travels inside the channel, and the box signs its acknowledgement.
      de: Der Steuerbefehl läuft durch den Kanal, und die Box signiert ihre Bestätigung.
    commands: [smgw emt limit 4.2kW]
mistake:
  - text: A profile with the default scenario.
    file:
      name: channel.yaml
      content: |
        profiles:
          - { kind: proxy, id: grid-control, cls: heat-pump, emt: emt, wanPeerAddresses: ["{{dials.clsWan}}"] }
    commands: [smgw admin apply channel.yaml]
  - text: The gateway waits for the box, and the box for the gateway.
    commands: [smgw admin channel open grid-control]
    refused: true
lesson:
  en: The gateway decides who may speak to whom, and notes each channel in the consumer's log. It dials both ends itself, so nothing in the WAN ever connects inwards.
  de: Das Gateway entscheidet, wer mit wem sprechen darf, und vermerkt jeden Kanal im Letztverbraucher-Log. Es wählt beide Seiten selbst an; aus dem WAN verbindet sich also nie jemand nach innen.
