"""What a screen reader sees of the live app and can do with it, through AT-SPI."""

import subprocess
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

from jeepney import DBusAddress, DBusErrorResponse, MatchRule, Properties, new_method_call
from jeepney.bus_messages import message_bus
from jeepney.io.blocking import DBusConnection, open_dbus_connection
from jeepney.wrappers import unwrap_msg
from stage import Stage, eventually, running

DESKTOP = ("org.a11y.atspi.Registry", "/org/a11y/atspi/accessible/root")
# AT-SPI numbers its kinds of coordinate, and its roles.
IN_WINDOW = 1
SLIDER = 51


@dataclass
class Control:
    bus: DBusConnection
    program: str
    path: str

    def _address(self, interface: str) -> DBusAddress:
        return DBusAddress(self.path, self.program, f"org.a11y.atspi.{interface}")

    def _ask(self, message: Any) -> Any:
        return unwrap_msg(self.bus.send_and_get_reply(message, timeout=20))

    def call(self, interface: str, method: str, types: str = "", *arguments: object) -> Any:
        return self._ask(new_method_call(self._address(interface), method, types, arguments))[0]

    def get(self, interface: str, name: str) -> Any:
        return self._ask(Properties(self._address(interface)).get(name))[0][1]

    def descendants(self) -> Iterator["Control"]:
        for program, path in self.call("Accessible", "GetChildren"):
            child = Control(self.bus, program, path)
            yield child
            yield from child.descendants()

    def name(self) -> str:
        return str(self.get("Accessible", "Name"))

    def description(self) -> str:
        return str(self.get("Accessible", "Description"))

    def press(self) -> None:
        self.call("Action", "DoAction", "i", 0)

    def turn_to(self, value: float) -> None:
        self._ask(Properties(self._address("Value")).set("CurrentValue", "d", value))

    def fill_in(self, text: str) -> None:
        self.call("EditableText", "SetTextContents", "s", text)

    def middle(self) -> tuple[int, int]:
        """In pixels, from the window's corner."""
        left, top, width, height = self.call("Component", "GetExtents", "u", IN_WINDOW)
        return left + width // 2, top + height // 2


class Reader:
    """Gives the stage a desktop's message bus of its own, with accessibility switched on."""

    def __init__(self, stage: Stage, stack: ExitStack) -> None:
        self.stage = stage
        command = ["dbus-daemon", "--session", "--nofork", "--print-address"]
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        environment = stage.environment | {"GSETTINGS_BACKEND": "memory"}
        announced = stack.enter_context(running(*command, env=environment, **streams)).stdout
        assert announced
        address = announced.readline().decode().strip()
        stage.environment["DBUS_SESSION_BUS_ADDRESS"] = address

        session = stack.enter_context(open_dbus_connection(address))
        launcher = DBusAddress("/org/a11y/bus", "org.a11y.Bus", "org.a11y.Bus")
        status = Properties(launcher.with_interface("org.a11y.Status"))
        unwrap_msg(session.send_and_get_reply(status.set("IsEnabled", "b", True)))
        (own,) = unwrap_msg(session.send_and_get_reply(new_method_call(launcher, "GetAddress")))
        self.bus = stack.enter_context(open_dbus_connection(own))

        rule = MatchRule(interface="org.a11y.atspi.Event.Object", member="Announcement")
        self.bus.send_and_get_reply(message_bus.AddMatch(rule))
        self.announcements = stack.enter_context(self.bus.filter(rule, bufsize=1000))

    def look_for(self, name: str) -> Control | None:
        try:
            controls = Control(self.bus, *DESKTOP).descendants()
            return next((it for it in controls if it.name() == name), None)
        except DBusErrorResponse:
            # The page changed while it was being read.
            return None

    def find(self, name: str) -> Control:
        """Waits for the first control of this name."""
        found: list[Control] = []

        def is_there() -> bool:
            found.extend(filter(None, [self.look_for(name)]))
            return bool(found)

        eventually(is_there)
        return found[0]

    def click(self, *names: str) -> None:
        """With the mouse, as a sighted player would."""
        for name in names:
            self.stage.click(*self.find(name).middle())

    def wait_to_hear(self, words: str) -> None:
        def has_heard() -> bool:
            # Any call also takes in what has been announced.
            self.bus.send_and_get_reply(message_bus.GetId())
            return any(words in it.body[3][1] for it in self.announcements)

        eventually(has_heard)
