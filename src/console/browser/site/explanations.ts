import { t } from '../language.ts';

/** What each thing in the picture is, and the screen that belongs to it. */
export const EXPLANATIONS: Readonly<Record<string, readonly [text: string, screen: string]>> = {
  gateway: [
    t(
      'The gateway is the only way between the three networks. It verifies what the meters send, works out tariffs, and signs and encrypts each result for its recipient. Its keys lie in the security module. The LEDs: `PWR` power and state, `TLS` a channel to the administrator, `wMT` wireless readings, `LMC` wired readings.',
      'Das Gateway ist der einzige Weg zwischen den drei Netzen. Es prüft, was die Zähler senden, tarifiert, und signiert und verschlüsselt jedes Ergebnis für seinen Empfänger. Seine Schlüssel liegen im Sicherheitsmodul. Die LEDs: `PWR` Strom und Zustand, `TLS` Kanal zum Administrator, `wMT` Funkwerte, `LMC` Werte vom Bus.',
    ),
    'bench',
  ],
  wmbus: [
    t(
      'A wireless meter sends a telegram now and then, and anyone nearby can receive it. So the telegram is encrypted, carries a MAC against forgery, and has a rising counter against replay. The gateway takes it only if the administrator has paired the meter, that is, given the gateway its key.',
      'Ein Funkzähler sendet ab und zu ein Telegramm, das jeder in der Nähe empfangen kann. Es ist daher verschlüsselt, trägt einen MAC gegen Fälschung und einen steigenden Zählerstand gegen Wiederholung. Das Gateway nimmt es nur an, wenn der Administrator den Zähler gepaart, also dessen Schlüssel eingespielt hat.',
    ),
    'bench/meters',
  ],
  hdlc: [
    t(
      'A wired meter speaks only when the gateway polls it, usually every 15 minutes. The two first use the meter’s key to exchange certificates. From then on the readings travel as SML inside TLS on the HDLC bus.',
      'Ein Kabelzähler spricht nur, wenn das Gateway ihn abfragt, meist alle 15 Minuten. Beide tauschen zuerst mit dem Zählerschlüssel Zertifikate aus. Danach laufen die Messwerte als SML in TLS über den HDLC-Bus.',
    ),
    'bench/meters',
  ],
  admin: [
    t(
      'The gateway administrator alone may configure the gateway, yet never sees a reading. Nobody can dial in from the WAN: the administrator sends a signed wake-up packet, and the gateway calls back on `MANAGEMENT`. It sends alarms and fetches firmware on `ADMIN-SERVICE`, and gets the legal time by `NTP`.',
      'Nur der Gateway-Administrator darf das Gateway konfigurieren, Messwerte sieht er aber nie. Aus dem WAN kann sich niemand einwählen: Er sendet ein signiertes Wake-up-Paket, und das Gateway ruft über `MANAGEMENT` zurück. Über `ADMIN-SERVICE` meldet es Alarme und holt Firmware, über `NTP` die gesetzliche Zeit.',
    ),
    'admin',
  ],
  emt: [
    t(
      'A supplier or grid operator. It gets only what an evaluation profile grants it, on `INFO-REPORT`, signed by the gateway and encrypted for it alone. Through the `CLS` channel it can give orders to a control box.',
      'Ein Lieferant oder Netzbetreiber. Er erhält über `INFO-REPORT` nur, was ein Auswertungsprofil ihm zuteilt, vom Gateway signiert und allein für ihn verschlüsselt. Über den `CLS`-Kanal kann er einer Steuerbox Befehle geben.',
    ),
    'market',
  ],
  consumer: [
    t(
      'The person who lives here. In the gateway’s portal they see their own readings and tariffs, and a log of who received what. They cannot change anything, nor see a neighbour’s data.',
      'Wer hier wohnt. Im Portal des Gateways stehen die eigenen Messwerte und Tarife und ein Log darüber, wer was erhalten hat. Ändern lässt sich dort nichts, und die Daten der Nachbarn bleiben verborgen.',
    ),
    'consumer',
  ],
  technician: [
    t(
      'A service technician may read the status and the system log on site, but no readings. This console logs in as the technician to learn which messages the gateway refused.',
      'Ein Servicetechniker darf vor Ort den Status und das System-Log lesen, aber keine Messwerte. Diese Konsole meldet sich als Servicetechniker an, um zu erfahren, welche Nachrichten das Gateway abgewiesen hat.',
    ),
    'messages',
  ],
  cls: [
    t(
      'A controllable local system, such as the box in front of a heat pump or a solar plant. It reaches its market participant only through a TLS channel that the gateway opens on its behalf.',
      'Ein steuerbares lokales System, etwa die Box vor einer Wärmepumpe oder Solaranlage. Es erreicht seinen Marktteilnehmer nur durch einen TLS-Kanal, den das Gateway für es öffnet.',
    ),
    'market',
  ],
  devices: [
    t(
      'Displays, prepayment interfaces and load switches, which get their firmware through the gateway.',
      'Anzeigen, Vorkassegeräte und Lastschalter, die ihre Firmware über das Gateway erhalten.',
    ),
    'admin/firmware',
  ],
};

export const GLOSSARY: readonly (readonly [string, string])[] = [
  [
    t('Profile', 'Profil'),
    t(
      'A piece of configuration: a meter, a user, a recipient or an evaluation.',
      'Ein Stück Konfiguration: ein Zähler, ein Nutzer, ein Empfänger oder eine Auswertung.',
    ),
  ],
  [
    'TAF',
    t(
      'A tariff use case: what is made of the readings. TAF 2 is time of use, and TAF 7 a reading every quarter of an hour.',
      'Tarifanwendungsfall: was aus den Messwerten wird. TAF 2 ist der zeitvariable Tarif, TAF 7 der Zählerstandsgang.',
    ),
  ],
  [
    'OBIS',
    t(
      'The code of a quantity. 1-0:1.8.0 is electricity drawn, 1-0:2.8.0 electricity fed in.',
      'Die Kennzahl einer Messgröße. 1-0:1.8.0 ist bezogener, 1-0:2.8.0 eingespeister Strom.',
    ),
  ],
  [
    'TLS',
    t(
      'Protects a connection. Both ends show a certificate.',
      'Schützt eine Verbindung. Beide Seiten weisen sich mit einem Zertifikat aus.',
    ),
  ],
  [
    'CMS',
    t(
      'Signs and encrypts the content itself, so that it stays protected wherever it is passed on.',
      'Signiert und verschlüsselt den Inhalt selbst, der so auch beim Weiterleiten geschützt bleibt.',
    ),
  ],
  [
    'MAC',
    t(
      'A checksum that only someone with the key can make.',
      'Eine Prüfsumme, die nur bilden kann, wer den Schlüssel hat.',
    ),
  ],
  [
    t('Secure state', 'Sicherer Zustand'),
    t(
      'After a serious fault the gateway stops metering and waits for its administrator.',
      'Nach einem schweren Fehler stellt das Gateway das Messen ein und wartet auf seinen Administrator.',
    ),
  ],
];
