"""Debian's mosquitto on loopback, with a subscriber that keeps all that it hears."""

import contextlib
import getpass
import json
import subprocess
import threading

from paho.mqtt.client import CallbackAPIVersion, Client

from servers import PATIENCE_S, free_port, is_listening
from support import program, wait_until


class Broker:
    """`port` is for the board, and has the password and the TLS if they are given."""

    def __init__(self, folder, login=None, certificate=None):
        self.port, self._open_port = free_port(), free_port()
        self._messages, self._stack = [], contextlib.ExitStack()
        lines = [f"user {getpass.getuser()}", "per_listener_settings true", "set_tcp_nodelay true"]
        lines += [f"listener {self._open_port} 127.0.0.1", "allow_anonymous true"]
        lines += [f"listener {self.port} 127.0.0.1", f"allow_anonymous {str(not login).lower()}"]
        if login:
            command = [program("mosquitto_passwd", "mosquitto"), "-c", "-b", folder / "passwords"]
            subprocess.run([*command, *login], check=True, timeout=PATIENCE_S)
            lines += [f"password_file {folder}/passwords"]
        if certificate:
            certificate.private_key_and_cert_chain_pem.write_to_path(folder / "broker.pem")
            lines += [f"certfile {folder}/broker.pem", f"keyfile {folder}/broker.pem"]
        self._settings = folder / "mosquitto.conf"
        self._settings.write_text("\n".join(lines) + "\n")

    def __enter__(self):
        with contextlib.ExitStack() as stack:
            command = [program("mosquitto", "mosquitto"), "-c", self._settings]
            stack.callback(stack.enter_context(subprocess.Popen(command)).kill)
            wait_until(lambda: is_listening(self._open_port) and is_listening(self.port))
            self._subscriber = self._subscribe(stack)
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *details):
        self._stack.close()

    def _subscribe(self, stack):
        client, subscribed = Client(CallbackAPIVersion.VERSION2), threading.Event()
        client.on_message = lambda _client, _data, message: self._messages.append(message)
        client.on_subscribe = lambda *_: subscribed.set()
        client.connect("127.0.0.1", self._open_port)
        client.subscribe("#")
        client.loop_start()
        stack.callback(client.loop_stop)
        stack.callback(client.disconnect)
        assert subscribed.wait(PATIENCE_S)
        return client

    def heard(self):
        """(topic, JSON) of all that the broker has taken since this was last asked."""
        self._subscriber.publish("end", "null")  # which comes back after all the rest
        wait_until(lambda: self._messages and self._messages[-1].topic == "end")
        messages, self._messages = self._messages[:-1], []
        return [(message.topic, json.loads(message.payload)) for message in messages]

    def retained(self):
        """What a subscriber that comes late is told."""
        self.heard()
        self._subscriber.subscribe("#")
        return self.heard()
