# Broker and station on one machine. docs/deploy.md says how to fill ./site first.
name: aeronoise

services:
  broker:
    image: eclipse-mosquitto:2.0
    user: "1883:1883"
    working_dir: /broker
    command: [mosquitto, -c, mosquitto.conf]
    volumes:
      - ./site/broker:/broker
    ports:
      - "8883:8883"
    read_only: true
    cap_drop: [ALL]
    restart: unless-stopped

  station:
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    image: aeronoise
    depends_on: [broker]
    env_file: ./site/secrets.env
    volumes:
      - ./site/station:/etc/aeronoise:ro
      - archive:/var/lib/aeronoise
    ports:
      - "127.0.0.1:8080:8080"
    init: true
    stop_grace_period: 2m
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    restart: unless-stopped

volumes:
  archive:
