"""The host's end of the connections to devices."""

from firmware_bridge.links.link import Link
from firmware_bridge.links.serial_link import SerialLink
from firmware_bridge.links.zmq_link import ZmqLink
