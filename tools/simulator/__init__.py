"""A seeded simulator of CAT007 links that knows the true outcome of every request. See docs/contributing.md.

scenario.py describes a link. stations.py simulates its clients, sensors and network. capture.py turns their packets
into a capture file, and truth.py says which outcomes that capture should show.
"""
