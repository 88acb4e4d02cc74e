# One gateway between its three networks, with each party in a container of its own.
name: smgw

x-party: &party
  image: smgw
  pull_policy: never
  init: true
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  volumes: ["lab:/data"]

x-after-gateway: &after-gateway
  gateway: { condition: service_healthy }

services:
  factory:
    <<: *party
    build: { context: .., dockerfile: docker/Dockerfile }
    pull_policy: build
    network_mode: none
    volumes: ["lab:/data", "./site.yaml:/etc/smgw/site.yaml:ro"]
    entrypoint: [sh, -c]
    command: ["test -e smgw-lab/manifest.json || smgw init --site /etc/smgw/site.yaml"]

  admin:
    <<: *party
    command: [admin, serve]
    depends_on:
      factory: { condition: service_completed_successfully }
    networks:
      wan: { ipv4_address: 172.28.1.20 }

  emt:
    <<: *party
    command: [emt, serve]
    depends_on:
      factory: { condition: service_completed_successfully }
    networks:
      wan: { ipv4_address: 172.28.1.30 }

  gateway:
    <<: *party
    command: [gateway]
    depends_on: [admin, emt]
    healthcheck: { test: [CMD, test, -e, smgw-lab/lab.json], interval: 2s, retries: 30 }
    networks:
      wan: { ipv4_address: 172.28.1.10 }
      lmn: { ipv4_address: 172.28.2.10 }
      han: { ipv4_address: 172.28.3.10 }

  meters:
    <<: *party
    command: [meter, --dir, smgw-lab]
    depends_on: *after-gateway
    networks:
      lmn: { ipv4_address: 172.28.2.20 }

  control-box:
    <<: *party
    command: [cls, run]
    depends_on: *after-gateway
    networks:
      han: { ipv4_address: 172.28.3.20 }

# Internal: nothing is routed between them or to the outside, and no port is published.
networks:
  wan: { internal: true, ipam: { config: [{ subnet: 172.28.1.0/24 }] } }
  lmn: { internal: true, ipam: { config: [{ subnet: 172.28.2.0/24 }] } }
  han: { internal: true, ipam: { config: [{ subnet: 172.28.3.0/24 }] } }

volumes:
  lab:
