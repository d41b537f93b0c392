from contextlib import ExitStack, closing
from dataclasses import replace

import pytest
import zmq

from firmware_bridge.frames import MAX_FRAME_BYTES, Start, Stop, encode
from firmware_bridge.keys import load_keys, make_keys
from firmware_bridge.links import ZmqLink
from firmware_bridge.rig import RigDevice
from firmware_bridge.rig.ports import DealerPort
from processing.errors import SistqcError
from tests.firmware_bridge.host import wait_for

ANY_PORT = "tcp://127.0.0.1:*"


@pytest.fixture
def keep():
    with ExitStack() as stack:
        yield lambda opened: stack.enter_context(closing(opened))


def dealer(link, keys=None):
    return DealerPort(RigDevice(1, link.address, 1, 1000, keys=keys))


def say(port, frame):
    wait_for(lambda: port.write(encode(frame)))


def test_each_device_gets_its_own_replies_also_after_reconnecting(keep):
    link = keep(ZmqLink(ANY_PORT))
    link.send(Stop(1, 0))
    ports = [keep(dealer(link)) for _ in range(3)]
    for port, device_id in zip(ports, (1, 1, 2), strict=True):
        say(port, Start(device_id, 5))
        assert wait_for(link.receive) == [Start(device_id, 5)]
    link.send(Stop(1, 5))
    link.send(Stop(2, 5))
    assert [wait_for(port.read) for port in ports[1:]] == [encode(Stop(1, 5)), encode(Stop(2, 5))]
    assert ports[0].read() == b""


def test_an_oversized_message_ends_the_connection_unread(keep):
    link = keep(ZmqLink(ANY_PORT))
    port = keep(dealer(link))
    with port.handle.get_monitor_socket(zmq.EVENT_DISCONNECTED) as monitor:
        wait_for(lambda: port.write(encode(Start(1, 2)) + bytes(2 * MAX_FRAME_BYTES)))
        assert monitor.poll(10_000)
    assert link.receive() == []


@pytest.mark.parametrize("stranger_has_keys", [True, False])
def test_only_the_device_key_is_admitted(keep, tmp_path, stranger_has_keys):
    keys = make_keys(tmp_path / "ours")
    other = replace(make_keys(tmp_path / "theirs"), host_public=keys.host_public)
    link = keep(ZmqLink(ANY_PORT, keys))
    with zmq.Context() as context, context.socket(zmq.DEALER) as stranger:
        stranger.linger = 0
        if stranger_has_keys:
            stranger.curve_serverkey = other.host_public
            stranger.curve_publickey, stranger.curve_secretkey = other.device_public, other.device_secret
        with stranger.get_monitor_socket(zmq.EVENT_DISCONNECTED) as monitor:
            stranger.connect(link.address)
            stranger.send(encode(Start(9, 9)))
            assert monitor.poll(10_000)
    say(keep(dealer(link, keys)), Start(1, 2))
    assert wait_for(link.receive) == [Start(1, 2)]


def test_an_address_in_use_is_named(keep, tmp_path):
    link = keep(ZmqLink(ANY_PORT))
    with pytest.raises(SistqcError, match=f"{link.address} is in use"):
        ZmqLink(link.address, make_keys(tmp_path))


@pytest.mark.parametrize("address", ["", "127.0.0.1:5555", "tcp://127.0.0.1", "tcp://127.0.0.1:70000"])
def test_a_malformed_address_is_refused(address):
    with pytest.raises(SistqcError, match="not a ZeroMQ address"):
        ZmqLink(address)


@pytest.mark.parametrize("host", ["*", "0.0.0.0", "[::]"])
def test_an_open_address_needs_keys(host, monkeypatch):
    monkeypatch.setattr(zmq, "Context", lambda: pytest.fail("a socket was about to be opened"))
    with pytest.raises(SistqcError, match="needs CURVE keys"):
        ZmqLink(f"tcp://{host}:*")


def test_keys_are_private_and_never_replaced(tmp_path):
    keys = make_keys(tmp_path)
    assert make_keys(tmp_path) == load_keys(tmp_path) == keys
    assert [path.stat().st_mode & 0o777 for path in tmp_path.glob("*.secret")] == [0o600, 0o600]
    assert (tmp_path / "host.public").read_bytes().strip() == keys.host_public
    assert repr(keys.host_secret) not in repr(keys)


@pytest.mark.parametrize("content", [b"", b"~" * 40, b"\0" * 40])
def test_missing_and_damaged_keys_are_named(tmp_path, content):
    with pytest.raises(SistqcError, match="no such key file"):
        load_keys(tmp_path)
    (tmp_path / "host.secret").write_bytes(content)
    with pytest.raises(SistqcError, match=r"host\.secret: not a CURVE key"):
        load_keys(tmp_path)
