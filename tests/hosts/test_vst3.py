"""The built VST3 in pedalboard. BRASA names the command, and BRASA_BUNDLES the bundles' folder."""

import base64
import functools
import json
import os
import struct
import subprocess
import zlib
from pathlib import Path

import numpy as np
import pedalboard
import pytest
import soundfile

RATE = 48000
DEFAULT_STAGES = [f"--set={stage}=on" for stage in ("gate", "overdrive", "tone", "cuts")]


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("BRASA_HOME", str(tmp_path))


def instance():
    return pedalboard.load_plugin(str(Path(os.environ["BRASA_BUNDLES"], "Brasa.vst3")))


def brasa(*words):
    subprocess.run([os.environ["BRASA"], *map(str, words)], check=True, capture_output=True)


def render(folder, dry, *options):
    soundfile.write(folder / "in.wav", dry.T, RATE, "FLOAT")
    brasa("render", folder / "in.wav", folder / "out.wav", *DEFAULT_STAGES, *options)
    return soundfile.read(folder / "out.wav", always_2d=True)[0].T


def error_ratio(wanted, got):
    return np.sum((wanted - got) ** 2) / np.sum(wanted**2)


def pack(data):
    return base64.b64encode(zlib.compress(data)).decode()


@functools.cache
def preset_header():
    """Read once, since pedalboard never frees its copy of a preset that it has been asked for."""
    return instance().preset_data[:40]


def resident_megabytes():
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def restore(plugin, **gear):
    """Loads gear, written here from the documented format, as a .vstpreset."""
    loadout = {"version": 1, "cabinets": [None, None], "align": True, "minimum_phase": False}
    state = json.dumps({"params": {}, "fields": {"loadout": json.dumps(loadout | gear)}}).encode()
    header = preset_header() + struct.pack("<q", 48 + len(state))
    chunk_list = b"List" + struct.pack("<i4sqq", 1, b"Comp", 48, len(state))
    plugin.preset_data = header + state + chunk_list


def cabinets(taps):
    planes = taps.astype("<f4").view(np.uint8).reshape(-1, 4).T.tobytes()
    return [{"name": "room", "sample_rate": RATE, "channels": [pack(planes)]}, None]


@pytest.fixture
def dry():
    time = np.arange(RATE) / RATE
    notes = [0.3 * np.sin(2 * np.pi * hertz * time) * np.exp(-2 * time) for hertz in (110, 147)]
    return np.array(notes, dtype=np.float32)


@pytest.fixture
def room():
    return np.random.default_rng(1).normal(size=20000) * np.geomspace(0.1, 1e-3, 20000)


@pytest.mark.parametrize("channels", [1, 2])
def test_output_equals_render(tmp_path, dry, channels):
    plugin = instance()
    plugin.parameters["drive"].raw_value = 0.25
    wanted = render(tmp_path, dry[:channels], "--preset=Default crunch", "--overdrive=0.25")
    assert error_ratio(wanted, plugin(dry[:channels], RATE, buffer_size=300)) < 1e-10


def test_midi_controllers_are_titled_so_that_the_host_skips_them():
    plugin = instance()
    assert not [it for it in plugin.parameters if "midi" in it]
    assert {"MIDI CC 1|0", "MIDI CC 16|127"} <= {it.name for it in plugin._parameters}


def test_state_survives_without_the_file(tmp_path, dry, room):
    soundfile.write(tmp_path / "room.wav", room, RATE, "FLOAT")
    wanted = render(tmp_path, dry, "--ir", tmp_path / "room.wav")
    (tmp_path / "room.wav").unlink()
    first, second = instance(), instance()
    restore(first, cabinets=cabinets(room))
    second.raw_state = first.raw_state
    del first
    assert error_ratio(wanted, second(dry, RATE)) < 1e-10


def test_a_host_that_restores_every_parameter_changes_no_program(dry, room):
    """pedalboard does so whenever it resets a plugin."""
    plugin = instance()
    # It does not read the values again after a preset, and that one has the classic gate.
    plugin.parameters["gate_type"].raw_value = 0
    restore(plugin, cabinets=cabinets(room))
    wanted, state = plugin(dry, RATE), plugin.raw_state
    for parameter in plugin._parameters:
        parameter.raw_value = parameter.raw_value
    assert error_ratio(wanted, plugin(dry, RATE)) < 1e-10
    assert plugin.raw_state == state


def test_a_program_change_loads_its_preset(tmp_path, dry):
    plugin = instance()
    before = plugin(dry, RATE)
    [program] = [it for it in plugin._parameters if it.name == "MIDI CC 1|Program Change"]
    program.raw_value = 3 / 127
    assert program.string_value.startswith("3 ")
    plugin(dry, RATE, reset=False)
    name = program.string_value.removeprefix("3 ")
    soundfile.write(tmp_path / "dry.wav", dry.T, RATE, "FLOAT")
    brasa("render", tmp_path / "dry.wav", tmp_path / "wet.wav", "--preset", name)
    wanted = soundfile.read(tmp_path / "wet.wav")[0].T[:, : dry.shape[1]]
    assert error_ratio(wanted, before) > 0.01
    assert error_ratio(wanted, plugin(dry, RATE)) < 1e-6


def test_a_value_that_no_block_has_brought_is_saved(dry):
    first, second = instance(), instance()
    first(dry, RATE, reset=False)
    first.parameters["drive"].raw_value = 0.125
    second.raw_state = first.raw_state
    assert second.parameters["drive"].raw_value == 0.125


def test_unreadable_gear_bounces_silence_and_says_why(dry, capfd):
    plugin = instance()
    restore(plugin, models=[None, {"name": "amp", "file": pack(b"no model")}])
    assert not plugin(dry, RATE).any()
    assert "Brasa: The gear in this project" in capfd.readouterr().err


def test_instances_come_and_go(dry, room):
    survivor = instance()
    wanted = survivor(dry, RATE)
    for _ in range(8):
        visitor = instance()
        visitor(dry[:, :512], RATE)
        restore(visitor, cabinets=cabinets(np.tile(room, 20)))
        del visitor
        assert np.array_equal(survivor(dry, RATE), wanted)


def test_nan_neither_gets_through_nor_silences(dry):
    dry[:, 1000] = np.nan
    played = instance()(dry, RATE)
    assert np.isfinite(played).all()
    assert abs(played[:, 2000:]).max() > 0.05


def test_a_cascade_plays_as_in_render(tmp_path, dry):
    model = Path(__file__).parents[2] / "assets/models/lead-amp.brasa"
    plugin = instance()
    restore(plugin, models=[None, {"name": "amp", "file": pack(model.read_bytes())}])
    plugin.parameters["amp_gain_knob_1"].raw_value = 1
    knobs = [f"--set=amp_knob{number}=0.5" for number in range(2, 7)] + ["--knob=gain=10"]
    assert error_ratio(render(tmp_path, dry, "--model", model, *knobs), plugin(dry, RATE)) < 1e-8


def test_random_blocks_rates_automation_and_loads(dry, room, capfd):
    """BRASA_STRESS_SECONDS makes it longer, and BRASA_STRESS_SEED different."""
    seconds = int(os.environ.get("BRASA_STRESS_SECONDS", 20))
    random = np.random.default_rng(int(os.environ.get("BRASA_STRESS_SEED", 0)))
    models = [
        pack(it.read_bytes()) for it in sorted(Path(__file__).parents[2].glob("assets/models/*"))
    ]
    plugin, rate = instance(), RATE
    parameters = list(plugin.parameters.items())
    # These keep to the lower half of their travel, so that only a fault can reach the ceiling.
    boosts = ("gain_db", "level_db", "input_db", "output_db", "bass_db", "middle_db", "treble_db")
    boosts += ("presence_db", "trim_db", "master_volume_db", "feedback")
    assert sum(name.endswith(boosts) for name, _ in parameters) == 16
    loads, megabytes = seconds * 10000 // 3600, []
    for load in range(loads):
        file = models[random.integers(len(models))]
        broken = file[: len(file) // 2] if load % 5 == 0 else file
        taps = room[: random.integers(1, len(room))]
        amp, amp_b = {"name": "amp", "file": broken}, {"name": "b", "file": models[load % 7]}
        restore(plugin, cabinets=cabinets(taps), models=[None, amp], amp_b=amp_b)
        if load % 20 == 0:
            rate = random.choice([22050, 44100, 48000, 96000, 192000])
        for piece in np.array_split(np.tile(dry, 2)[:, : int(0.36 * rate)], 6, axis=1):
            name, parameter = parameters[random.integers(len(parameters))]
            parameter.raw_value = random.random() * (0.5 if name.endswith(boosts) else 1)
            block = int(random.integers(16, 2048))
            assert abs(plugin(piece, rate, buffer_size=block, reset=False)).max(initial=0) < 4
        assert plugin.raw_state
        megabytes.append(resident_megabytes())
    assert max(megabytes[3 * loads // 4 :]) < max(megabytes[loads // 4 : loads // 2]) + 20
    # The rig clamps to exactly 4, and reports what is not finite when it is deactivated.
    plugin(dry, 8000)
    complaints = [line for line in capfd.readouterr().err.splitlines() if "Brasa:" in line]
    assert len(complaints) == len(range(0, loads, 5))
    assert all("The gear in this project" in line for line in complaints)
