"""An audio interface and a MIDI pedal, as JACK clients. The guitar plays a click now and then.

It is a program of its own, since a process can load only one of jackd's and PipeWire's libraries.
Each line of its input names a method of `Studio`, and is answered with one line of JSON.
"""

import json
import sys

import jack
import numpy as np

CLICK_SPACING_FRAMES = 16384


class Interface:
    def __init__(self) -> None:
        self.client = jack.Client("Interface", no_start_server=True)
        self.guitar = self.client.outports.register("capture_1", is_physical=True)
        self.speaker = self.client.inports.register("playback_1", is_physical=True)
        self.position = 0
        self.blocks: list[np.ndarray] = []
        # What the speaker played between the last two clicks.
        self.heard = np.zeros(CLICK_SPACING_FRAMES)
        self.client.set_process_callback(self.process)
        self.client.activate()

    def process(self, frames: int) -> None:
        guitar = self.guitar.get_array()
        guitar[:] = 0
        if self.position >= CLICK_SPACING_FRAMES:
            self.heard = np.concatenate(self.blocks)
            self.position, self.blocks = 0, []
            guitar[0] = 0.5
        self.blocks.append(self.speaker.get_array().copy())
        self.position += frames


class Studio:
    def __init__(self) -> None:
        self.interface: Interface | None = None
        self.pedal = jack.Client("Pedal", no_start_server=True)
        self.pedal_port = self.pedal.midi_outports.register("out")
        self.pedal.activate()

    def plug_in(self) -> None:
        self.interface = Interface()

    def unplug(self) -> None:
        assert self.interface
        self.interface.client.deactivate()
        self.interface.client.close()

    def patch_pedal(self) -> None:
        self.pedal.connect(self.pedal_port, "Brasa:midi")

    def is_pedal_patched(self) -> bool:
        return bool(self.pedal.get_all_connections(self.pedal_port))

    def is_interface_patched(self) -> bool:
        assert self.interface
        ends = (self.interface.guitar, self.interface.speaker)
        return all(self.interface.client.get_all_connections(port) for port in ends)

    def block_frames(self) -> int:
        assert self.interface
        return len(self.interface.blocks[-1]) if self.interface.blocks else 0

    def echo_frames(self) -> int | None:
        """From the last click to its echo, if both were heard."""
        assert self.interface
        heard = np.abs(self.interface.heard)
        click = int(heard.argmax())
        after = click + 1000
        if after >= len(heard) or heard[after:].max() < 0.01:
            return None
        return after + int(heard[after:].argmax()) - click


if __name__ == "__main__":
    studio = Studio()
    for line in sys.stdin:
        print(json.dumps(getattr(studio, line.strip())()), flush=True)
