# yaml-language-server: $schema=../schema/exercise.schema.json
version: 1
id: renew-certificates
order: 80
level: basic
minutes: 10
title: { en: Renew expiring certificates, de: Ablaufende Zertifikate erneuern }
summary:
  en: Have the gateway make new keys before its certificates run out.
  de: Das Gateway neue Schlüssel erzeugen lassen, bevor seine Zertifikate ablaufen.
task:
  en: |
    Your monitoring says that a certificate of this gateway runs out in ten days. After that neither you nor the supplier would accept the gateway, and someone would have to drive there.

    See to it that all of its WAN certificates last for at least another year, and that reports keep arriving.
  de: |
    Ihr Monitoring meldet, dass ein Zertifikat dieses Gateways in zehn Tagen abläuft. Danach würden weder Sie noch der Lieferant das Gateway akzeptieren, und jemand müsste hinfahren.

    Sorgen Sie dafür, dass alle seine WAN-Zertifikate noch mindestens ein Jahr gelten und dass weiter Berichte ankommen.

world:
  site:
    meters: [{ id: 7EMU0100000002, link: wmbus }]
    profiles:
      - { kind: evaluation, id: gas, taf: 7, meters: [7EMU0100000002], recipients: [emt], send: on-capture }
  setup:
    - { do: certify, keys: [tls], validFor: 10d }
    - { do: certify, keys: [sig, enc], validFor: 24d }

hints:
  - en: "`smgw admin certificates` lists them with their last day. Read every row."
    de: "`smgw admin certificates` zeigt sie mit ihrem Ablaufdatum. Lesen Sie jede Zeile."
  - en: "In the WAN a gateway has three keys: `tls` for channels, `sig` for signatures, and `enc` for what is encrypted to it. See `smgw admin certificates renew --help`."
    de: "Im WAN hat ein Gateway drei Schlüssel: `tls` für Kanäle, `sig` für Signaturen und `enc` für das, was an es verschlüsselt wird. Siehe `smgw admin certificates renew --help`."

watch: 20m
checks:
  - look: certificates
    keys: [tls, sig, enc]
    validFor: 1y
    goal: { en: Every WAN certificate lasts for another year., de: Jedes WAN-Zertifikat gilt noch ein Jahr. }
  - look: report
    meter: 7EMU0100000002
    goal: { en: The supplier accepts the gateway's reports., de: Der Lieferant nimmt die Berichte des Gateways an. }

solution:
  - text:
      en: The TLS certificate ends first, and the other two a fortnight later.
      de: Das TLS-Zertifikat endet zuerst, die beiden anderen zwei Wochen später.
    commands: [smgw admin certificates]
  - text:
      en: Renew all three. The security module makes the keys, the sub-CA certifies them, and the gateway installs the certificates together.
      de: Erneuern Sie alle drei. Das Sicherheitsmodul erzeugt die Schlüssel, die Sub-CA zertifiziert sie, und das Gateway übernimmt die Zertifikate gemeinsam.
    commands: [smgw admin certificates renew, smgw admin certificates]
mistake:
  - text: Only the certificate that ends first.
    commands: [smgw admin certificates renew --keys tls]
lesson:
  en: A renewal needs a working channel, and so valid certificates. Renew the three together, and early enough that a gateway which is offline for some weeks still makes it.
  de: Eine Erneuerung braucht einen funktionierenden Kanal und damit gültige Zertifikate. Erneuern Sie alle drei gemeinsam und so früh, dass es auch ein Gateway schafft, das einige Wochen offline ist.
