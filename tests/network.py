"""A test network of real Linux stacks: a client, a switch and a sensor, each in a network namespace of its own.

    client lan1 10.1.1.10 --- client1 [bridge1] sensor1 --- lan1 10.1.25.201 sensor
           lan2 10.2.1.10 --- client2 [bridge2] sensor2 --- lan2 10.2.25.201

The namespaces have no names and no way out, and end with the processes that hold them.
"""

import subprocess
import sys
from pathlib import Path

LIFETIME = 240  # seconds, after which every process ends by itself
ADDRESSES = {"client": "10.{}.1.10", "sensor": "10.{}.25.201"}


class NotAllowed(Exception):
    """This machine does not let the test make namespaces, bridges or virtual cables."""


class Network:
    def __init__(self):
        self.processes, self.holders, self.lans = [], {}, []

    def build(self, lan_count):
        self.lans = range(1, lan_count + 1)
        for host in ["client", "switch", "sensor"]:
            self.holders[host] = self.spawn("unshare", "--net", "sh", "-c", f"echo && exec sleep {LIFETIME}")
            if not self.holders[host].stdout.readline():
                raise NotAllowed(self.holders[host].stderr.read())
        try:
            for lan in self.lans:
                self.ip("switch", f"link add name bridge{lan} up type bridge")
                for host in ADDRESSES:
                    peer = f"peer name lan{lan} netns {self.holders[host].pid}"
                    self.ip("switch", f"link add name {host}{lan} up master bridge{lan} type veth {peer}")
        except subprocess.CalledProcessError as error:
            raise NotAllowed(error.stderr) from error
        for lan in self.lans:
            for host, address in ADDRESSES.items():
                self.ip(host, f"address add {address.format(lan)}/16 dev lan{lan}")
                self.ip(host, f"link set dev lan{lan} up")
                # ARP then gives up on a dead neighbour within two seconds, and not after half a minute.
                self.ip(
                    host, f"ntable change name arp_cache dev lan{lan} base_reachable 500 delay_probe 200 retrans 200"
                )

    def spawn(self, *command, **options):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        self.processes.append(subprocess.Popen([*map(str, command)], **pipes, **options))
        return self.processes[-1]

    def on(self, host):
        """The words that run a command on this host."""
        return ["nsenter", f"--net=/proc/{self.holders[host].pid}/ns/net"]

    def ip(self, host, words):
        subprocess.run([*self.on(host), "ip", *words.split()], check=True, capture_output=True, text=True)

    def start_station(self, role, *options):
        """Returns once the station's sockets are open."""
        program = Path(__file__).with_name("network_station.py")
        station = self.spawn(*self.on(role), sys.executable, program, role, f"--lans={len(self.lans)}", *options)
        assert station.stdout.readline(), station.stderr.read()
        return station

    def set_cable(self, name, is_plugged):
        """The cables are named as the switch's ports are."""
        self.ip("switch", f"link set dev {name} {'up' if is_plugged else 'down'}")

    def close(self):
        for process in reversed(self.processes):
            process.kill()
            process.communicate()
