# SPDX-License-Identifier: GPL-3.0-or-later
"""A Linux TUN interface: IP packets to and from the kernel. It sets no route and no forwarding."""

from __future__ import annotations

import contextlib
import errno
import fcntl
import os
import re
import select
import socket
import struct
from collections.abc import Sequence
from ipaddress import IPv4Interface, IPv6Interface

from .._checks import integer
from .frames import MOST_PACKET_BYTES

Address = IPv4Interface | IPv6Interface

DEVICE = "/dev/net/tun"
MTU = 1500
_LEAST_MTU, _LEAST_IPV6_MTU = 68, 1280
# From linux/if_tun.h, linux/sockios.h and linux/if.h.
_TUNSETIFF, _IFF_TUN, _IFF_NO_PI, _IFF_UP = 0x400454CA, 0x0001, 0x1000, 0x0001
_GET_FLAGS, _SET_FLAGS = 0x8913, 0x8914
_SET_ADDRESS, _SET_NETMASK, _SET_MTU = 0x8916, 0x891C, 0x8922


class Tun:
    """With `addresses` it makes the interface, which lasts until `close`.

    With none it attaches to one that was made beforehand, for which its owner needs no privilege.
    """

    def __init__(
        self, name: str, addresses: Sequence[Address] = (), mtu: int | None = None
    ) -> None:
        _check(name, addresses, mtu)
        self.name = name
        try:
            self._descriptor = os.open(DEVICE, os.O_RDWR | os.O_NONBLOCK)
        except OSError as error:
            raise self._explain(error, addresses, opening=True) from None
        try:
            fcntl.ioctl(self._descriptor, _TUNSETIFF, self._request("H", _IFF_TUN | _IFF_NO_PI))
            if addresses or mtu:
                self._configure(addresses, mtu or MTU)
        except OSError as error:
            self.close()
            raise self._explain(error, addresses, opening=False) from None

    def read(self, timeout: float) -> bytes | None:
        """The next packet to send, or None after `timeout` seconds."""
        try:
            if select.select([self._descriptor], [], [], timeout)[0]:
                return os.read(self._descriptor, 1 << 16)
        except BlockingIOError:
            pass
        except OSError as error:
            raise RuntimeError(f"the interface {self.name} is gone: {error.strerror}") from None
        return None

    def write(self, packet: bytes) -> bool:
        """Whether the kernel took it. It refuses what is not IP, and all while it is down."""
        try:
            return os.write(self._descriptor, packet) > 0
        except OSError:
            return False

    def close(self) -> None:
        os.close(self._descriptor)

    def _request(self, layout: str, *values: int | bytes) -> bytes:
        """A struct ifreq."""
        return struct.pack(f"16s{layout}", self.name.encode(), *values).ljust(40, b"\0")

    def _configure(self, addresses: Sequence[Address], mtu: int) -> None:
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as control:
            fcntl.ioctl(control, _SET_MTU, self._request("i", mtu))
            (flags,) = struct.unpack_from(
                "16xH", fcntl.ioctl(control, _GET_FLAGS, self._request(""))
            )
            fcntl.ioctl(control, _SET_FLAGS, self._request("H", flags | _IFF_UP))
            for address in addresses:
                if address.version == 6:
                    self._add_ipv6(address)
                    continue
                for code, value in ((_SET_ADDRESS, address.ip), (_SET_NETMASK, address.netmask)):
                    fcntl.ioctl(control, code, self._request("H2x4s", socket.AF_INET, value.packed))

    def _add_ipv6(self, address: Address) -> None:
        index = socket.if_nametoindex(self.name)
        request = struct.pack("16sIi", address.ip.packed, address.network.prefixlen, index)
        with (
            socket.socket(socket.AF_INET6, socket.SOCK_DGRAM) as control,
            contextlib.suppress(FileExistsError),
        ):
            fcntl.ioctl(control, _SET_ADDRESS, request)

    def _explain(self, error: OSError, addresses: Sequence[Address], opening: bool) -> RuntimeError:
        name, address = self.name, addresses[0] if addresses else "ADDRESS"
        if opening and error.errno in (errno.ENOENT, errno.ENODEV):
            advice = f"run `sudo modprobe tun`, or give a container --device {DEVICE}"
        elif isinstance(error, PermissionError):
            advice = (
                f"run as root, or have root make it once with `{f'chmod 666 {DEVICE}; ' * opening}"
                f"ip tuntap add {name} mode tun user {os.getuid()}; ip address add {address} dev "
                f"{name}; ip link set {name} up`, and then leave out --address and --mtu"
            )
        elif error.errno == errno.EBUSY:
            advice = "another program has it, so choose another --tun"
        else:
            advice = "check --address, and that no other kind of interface has that name"
        return RuntimeError(f"cannot set up the TUN interface {name} ({error.strerror}): {advice}")


def _check(name: str, addresses: Sequence[Address], mtu: int | None) -> None:
    if not re.fullmatch(r"\w[\w.-]{0,14}", name, re.ASCII):
        raise ValueError(f"tun is {name!r}: it must be 1 to 15 letters, digits, '_', '.' or '-'")
    versions = [address.version for address in addresses]
    if versions.count(4) > 1:
        raise ValueError("address takes only one IPv4 address: add others with `ip address add`")
    if mtu is not None:
        integer("mtu", mtu, _LEAST_IPV6_MTU if 6 in versions else _LEAST_MTU, MOST_PACKET_BYTES)
    if not addresses and name not in (each for _, each in socket.if_nameindex()):
        raise ValueError(f"address is needed, such as 192.0.2.1/24: there is no interface {name}")
