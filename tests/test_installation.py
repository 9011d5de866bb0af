import os
import subprocess
import sys
from pathlib import Path

from gnuradio.latticecode import _core
from samples import ROOT

BUILD = Path(_core.__file__).parents[3]


def output_of(*command, **options):
    return subprocess.run(
        command, capture_output=True, text=True, check=True, timeout=300, **options
    ).stdout


def test_install_runs_from_anywhere_and_uninstall_leaves_nothing(tmp_path):
    prefix = tmp_path / "a prefix"
    output_of("cmake", "--install", BUILD, "--prefix", prefix)
    assert (prefix / "share/gnuradio/grc/blocks/latticecode_modulator.block.yml").exists()
    assert (prefix / "include/gnuradio/latticecode/modulator.h").exists()

    clean = {"PATH": os.environ["PATH"], "HOME": str(tmp_path)}
    report = output_of(prefix / "bin/gr-latticecode", "loopback", cwd=tmp_path, env=clean)
    assert "arrived intact" in report
    (module,) = prefix.rglob("_blocks*.so")
    assert str(BUILD) not in output_of("ldd", module, env=clean)

    output_of("cmake", "--build", BUILD, "--target", "uninstall")
    assert [
        path for path in prefix.rglob("*") if not path.is_dir() or path.name == "latticecode"
    ] == []


def test_the_launcher_keeps_the_callers_folder_and_standard_output_clean(tmp_path):
    script = "import os; from gnuradio import latticecode; print(os.getcwd())"
    assert (
        output_of(ROOT / "gr-latticecode", "python", "-c", script, cwd=tmp_path) == f"{tmp_path}\n"
    )


def test_design_and_arrays_load_neither_gnu_radio_nor_the_test_oracles():
    script = (
        "import sys; from gnuradio import latticecode as lc;"
        "lc.design('Z8', '4*E8').modulate(b'x'); print(*sys.modules)"
    )
    loaded = set(output_of(sys.executable, "-c", script).split())
    assert "gnuradio.latticecode._core" in loaded
    assert not loaded & {"gnuradio.gr", "fpylll", "cypari2", "sympy", "matplotlib"}
