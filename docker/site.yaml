# The site of compose.yaml. Each address is that of a service there, on one of its three networks.
version: 1
name: Three networks

gateway:
  endpoints:
    wakeup: 172.28.1.10:7100
    wmbus: 172.28.2.10:7101
    hdlc: 172.28.2.10:7102
    socks: 172.28.3.10:7103
    consumer: 172.28.3.10:7143
    technician: 172.28.3.10:7144
  dials:
    management: 172.28.1.20:7201
    adminService: 172.28.1.20:7202
    ntp: 172.28.1.20:7203
    infoReport: 172.28.1.30:7204
    clsWan: 172.28.1.30:7205

meters:
  - { id: 1EMU0100000001, link: hdlc, interval: 1m }
  - { id: 7EMU0100000002, link: wmbus, interval: 1m }

consumers:
  - { id: consumer, meters: [1EMU0100000001, 7EMU0100000002] }

controlBox: { consumer: consumer, meter: 1EMU0100000001 }

profiles:
  # A report every minute, so that there is something to see at once.
  - kind: evaluation
    id: electricity
    taf: 7
    meters: [1EMU0100000001]
    obis: [1-0:1.8.0]
    registrationPeriod: 1m
    captureWindow: 10s
    send: on-capture
    recipients: [emt]
