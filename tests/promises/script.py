"""A user's program, written against commit e476db8. Never change it to make a test pass.

It works in the current folder, on the two ports that it is given, and prints what it saw as JSON.
"""

import csv
import json
import queue
import subprocess
import sys
import time
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import paho.mqtt.client as mqtt

import aeronoise

MQTT_PORT, WEB_PORT = map(int, sys.argv[1:])
COMMAND, ROOT = [sys.executable, "-m", "aeronoise"], "aeronoise/v1/TEST"
CONFIG = f"""
airport = {{ icao = "TEST", name = "Test", timezone = "Europe/Moscow" }}
points = [{{ id = "P1", name = "School", limits = {{ night_lamax = 70 }} }}]
storage = {{ path = "archive" }}
mqtt = {{ port = {MQTT_PORT} }}
web = {{ port = {WEB_PORT} }}
schedule = {{ enabled = false }}
"""
NIGHT = "2024-03-05T23:30:00+03:00"
FLIGHT = {"flight": "AFL2", "operation": "departure", "aircraft_type": "A320"}
MESSAGES = {
    "P1/events": [{"time": NIGHT, "lamax": 72, "sel": 81, **FLIGHT}, {"lamax": 400}],
    "P1/heartbeats": [{"time": NIGHT, "seconds": 60, "laeq": 63.5}],
    "P1/calibrations": [{"time": NIGHT, "reference": 94, "measured": 94.1}],
    "P1/weather": [{"time": NIGHT, "wind_ms": 2}],
    "movements": [{"time": NIGHT, "runway": "06", **FLIGHT}],
    "tracks": [{"time": NIGHT, "flight": "AFL2", "lat": 55.9, "lon": 37.4}],
    "weather": [{"time": NIGHT, "temperature_c": 15, "humidity": 70}],
}


def send():
    """Each topic's receipt."""
    answers, seen = queue.Queue(), {}
    client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
    client.on_subscribe = lambda *_: answers.put(None)
    client.on_message = lambda _client, _data, message: answers.put(json.loads(message.payload))
    client.connect("127.0.0.1", MQTT_PORT)
    client.loop_start()
    client.subscribe([(f"{ROOT}/P1/receipts", 0), (f"{ROOT}/receipts", 0)])
    answers.get(timeout=60)
    for seq, (topic, records) in enumerate(MESSAGES.items()):
        client.publish(f"{ROOT}/{topic}", json.dumps({"sender": "me", "seq": seq, "records": records}), qos=1)
    while len(seen) < len(MESSAGES):
        receipt = answers.get(timeout=60)
        refused = [each["element"] for each in receipt["refused"]]
        seen[list(MESSAGES)[receipt["seq"]]] = [receipt["stored"], receipt["repeated"], refused]
    client.disconnect()
    return seen


def get(route):
    deadline = time.monotonic() + 90
    while True:
        try:
            return build_opener(ProxyHandler({})).open(f"http://127.0.0.1:{WEB_PORT}{route}").read().decode()
        except OSError:
            if time.monotonic() > deadline:
                raise
            time.sleep(0.2)


def rows(text, *columns):
    return [[row[name] for name in columns] for row in csv.DictReader(text.splitlines())]


Path("aeronoise.toml").write_text(CONFIG)
Path("events.csv").write_text(
    "point,time,peak,sel,flight,operation,aircraft_type\nP1,2024-03-05 10:00,80,90,AFL1,arrival,A320\n"
)
airport = aeronoise.Airport("aeronoise.toml")
imported = airport.import_file("events", "events.csv", map={"lamax": "peak"}, timezone="UTC")
saw = {"imported": [imported.read, imported.stored, imported.repeated, imported.refused]}

with subprocess.Popen([*COMMAND, "serve"], stdout=sys.stderr) as station:
    try:
        get("/api/v1/openapi.json")
        saw["receipts"] = send()
        answer = get("/api/v1/events?from=2024-03-05&to=2024-03-05&point=P1&format=csv")
        saw["http"] = rows(answer, "time", "lamax", "flight")
    finally:
        station.terminate()

flags = ["--from", "2024-03-05", "--to", "2024-03-05", "--point", "P1", "--format", "csv"]
listed = subprocess.run([*COMMAND, "exceedances", *flags], stdout=subprocess.PIPE, text=True, check=True)
saw["command"] = rows(listed.stdout, "period", "kind", "flight", "value", "limit", "status")
saw["events"] = airport.events("2024-03-05", points="P1")[["flight", "exposure", "period"]].values.tolist()
saw["levels"] = airport.levels("2024-03-05", "2024-03-05", method=3)[["period", "lamax"]].values.tolist()
saw["sql"] = airport.sql("SELECT airline, count(*) FROM events WHERE counted GROUP BY 1").values.tolist()
try:
    airport.levels("the fifth")
except aeronoise.AeronoiseError:
    saw["bad_date"] = "refused"
print(json.dumps(saw))
